package auth

import (
	"cmp"
	"fmt"
	"io"
	"strings"
)

// Settings has one field for each provider argument. "" and nil mean not set.
type Settings struct {
	TenantID         string
	ClientID         string
	ClientIDFilePath string
	Environment      string
	AccessToken      string
	ARMAccessToken   string

	ClientCertificate         string
	ClientCertificatePath     string
	ClientCertificatePassword string

	ClientSecret         string
	ClientSecretFilePath string

	OIDCToken                      string
	OIDCTokenFilePath              string
	OIDCRequestURL                 string
	OIDCRequestToken               string
	ADOPipelineServiceConnectionID string

	GraphEndpoint string
	ARMEndpoint   string
	AuthorityHost string

	UseOIDC                *bool
	UseAKSWorkloadIdentity *bool
	UseMSI                 *bool
	UseCLI                 *bool
}

// Format prints no value under any verb, since a secret can land in any field by mistake.
func (Settings) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, redacted) }

// MarshalText does the same for structured logs.
func (Settings) MarshalText() ([]byte, error) { return []byte(redacted), nil }

// environment looks up a variable.
type environment func(string) string

// get treats a blank variable as unset, because that is how pipelines pass one that is not defined.
func (e environment) get(name string) string { return trim(e(name)) }

// variableOf names the environment variable behind an argument.
func variableOf(argument string) string {
	switch argument {
	case "access_token", "arm_access_token", "graph_endpoint", "arm_endpoint", "authority_host":
		return "PIM_" + strings.ToUpper(argument)
	}
	return "ARM_" + strings.ToUpper(argument)
}

// named gives both names of a setting, since the reader may have used either.
func named(argument string) string {
	return fmt.Sprintf("%s (%s)", argument, variableOf(argument))
}

// namedList names two or more settings, with the conjunction before the last.
func namedList(conjunction string, arguments ...string) string {
	names := make([]string, len(arguments))
	for i, argument := range arguments {
		names[i] = named(argument)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}

// withEnvironment trims every value and fills in those that are unset. The variables that a
// CI system sets by itself are left to the methods, since they do not show what the user wants.
func (s Settings) withEnvironment(env environment) (Settings, error) {
	for argument, value := range map[string]*string{
		"tenant_id":                          &s.TenantID,
		"client_id":                          &s.ClientID,
		"client_id_file_path":                &s.ClientIDFilePath,
		"environment":                        &s.Environment,
		"access_token":                       &s.AccessToken,
		"arm_access_token":                   &s.ARMAccessToken,
		"client_certificate":                 &s.ClientCertificate,
		"client_certificate_path":            &s.ClientCertificatePath,
		"client_secret":                      &s.ClientSecret,
		"client_secret_file_path":            &s.ClientSecretFilePath,
		"oidc_token":                         &s.OIDCToken,
		"oidc_token_file_path":               &s.OIDCTokenFilePath,
		"oidc_request_url":                   &s.OIDCRequestURL,
		"oidc_request_token":                 &s.OIDCRequestToken,
		"ado_pipeline_service_connection_id": &s.ADOPipelineServiceConnectionID,
		"graph_endpoint":                     &s.GraphEndpoint,
		"arm_endpoint":                       &s.ARMEndpoint,
		"authority_host":                     &s.AuthorityHost,
	} {
		*value = cmp.Or(trim(*value), env.get(variableOf(argument)))
	}
	s.ADOPipelineServiceConnectionID = cmp.Or(s.ADOPipelineServiceConnectionID, env.get("ARM_OIDC_AZURE_SERVICE_CONNECTION_ID"))
	// A password may really begin or end with a space.
	s.ClientCertificatePassword = cmp.Or(s.ClientCertificatePassword, env(variableOf("client_certificate_password")))

	for _, flag := range []struct {
		argument string
		value    **bool
	}{
		{"use_oidc", &s.UseOIDC},
		{"use_aks_workload_identity", &s.UseAKSWorkloadIdentity},
		{"use_msi", &s.UseMSI},
		{"use_cli", &s.UseCLI},
	} {
		if *flag.value != nil {
			continue
		}
		value, err := env.flag(flag.argument)
		if err != nil {
			return Settings{}, err
		}
		*flag.value = value
	}
	return s, nil
}

// flag reads a boolean argument's variable, and returns nil if it is unset.
func (e environment) flag(argument string) (*bool, error) {
	variable := variableOf(argument)
	// cmd.exe and Docker's env files keep the quotes around a value.
	switch strings.ToLower(strings.Trim(e.get(variable), `"'`)) {
	case "":
		return nil, nil
	case "true", "t", "1", "yes", "y", "on":
		return new(true), nil
	case "false", "f", "0", "no", "n", "off":
		return new(false), nil
	}
	return nil, settingError(argument, "%s is neither true nor false. Set it to one of them, or unset it.", variable)
}

func isTrue(b *bool) bool  { return b != nil && *b }
func isFalse(b *bool) bool { return b != nil && !*b }
