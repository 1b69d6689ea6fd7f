package auth_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"terraform-provider-pim/internal/microsoft/auth"
)

func TestArgumentsBeatVariables(t *testing.T) {
	n := &network{}
	s := auth.Settings{TenantID: " " + tenantID, ClientID: clientID + "\u00a0", ClientSecret: secret + "\n", Environment: "public"}
	env := vars{"ARM_TENANT_ID": otherID, "ARM_CLIENT_ID": otherID, "ARM_CLIENT_SECRET": "other", "ARM_ENVIRONMENT": "china"}
	wantToken(t, n.connect(t, s, env), issuedToken)
	n.wantGrant(t, vars{"client_secret": secret})

	c := n.connect(t, auth.Settings{UseMSI: new(false), UseOIDC: new(false)}, vars{"ARM_USE_MSI": "true", "ARM_USE_OIDC": "perhaps"})
	wantEqual(t, "method", c.Method, "Azure CLI")
}

func TestZeroOptionsReadTheProcessEnvironment(t *testing.T) {
	t.Setenv("PIM_ACCESS_TOKEN", "from-process")
	c, err := auth.Connect(auth.Settings{}, auth.Options{})
	if err != nil || c.Method != "access token" {
		t.Fatalf("got %q, %v", c.Method, err)
	}
	wantToken(t, c, "from-process")
}

func TestBooleanVariables(t *testing.T) {
	for method, spellings := range map[string][]string{
		"OIDC token": {"true", "True", "TRUE", " true\r", "1", "yes", "on", `"true"`},
		"Azure CLI":  {"false", "False", "0", "No", "off"},
	} {
		for _, spelling := range spellings {
			c := new(network).connect(t, auth.Settings{}, app(vars{"ARM_USE_OIDC": spelling, "ARM_OIDC_TOKEN": "assertion"}))
			wantEqual(t, "method for "+spelling, c.Method, method)
		}
	}
	wantSettingError(t, auth.Settings{}, vars{"ARM_USE_MSI": "ture"}, "use_msi", "ARM_USE_MSI")
}

// savedForms are the ways in which editors and shells write one text.
func savedForms(t *testing.T, text string) map[string]string {
	windows := strings.ReplaceAll(text+"\n", "\n", "\r\n")
	forms := map[string]string{"bare": text, "newline": text + "\n", "CRLF": windows, "padded": "\n  " + text + " \t\n\n"}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8 BOM":         unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE unmarked": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		encoded, err := e.NewEncoder().String(windows)
		if err != nil {
			t.Fatal(err)
		}
		forms[name] = encoded
	}
	return forms
}

func TestFileEncodings(t *testing.T) {
	ids, secrets, tokens := savedForms(t, clientID), savedForms(t, secret), savedForms(t, "a.b.c")
	for name := range ids {
		t.Run(name, func(t *testing.T) {
			n := &network{}
			env := vars{"ARM_TENANT_ID": tenantID, "ARM_CLIENT_ID_FILE_PATH": tempFile(t, ids[name])}

			wantToken(t, n.connect(t, auth.Settings{UseOIDC: new(true), OIDCTokenFilePath: tempFile(t, tokens[name])}, env), issuedToken)
			n.wantGrant(t, vars{"client_assertion": "a.b.c"})

			env["ARM_CLIENT_SECRET_FILE_PATH"] = tempFile(t, secrets[name])
			wantToken(t, n.connect(t, auth.Settings{}, env), issuedToken)
			n.wantGrant(t, vars{"client_secret": secret})
		})
	}
}

func TestValueAndFile(t *testing.T) {
	agreed := auth.Settings{ClientID: strings.ToUpper(clientID), ClientIDFilePath: tempFile(t, clientID), ClientSecret: secret, ClientSecretFilePath: tempFile(t, secret+"\n")}
	new(network).connect(t, agreed, app(nil))

	other := tempFile(t, "other-s3cr3t")
	for argument, s := range map[string]auth.Settings{
		"client_id":     {ClientIDFilePath: other, ClientSecret: secret},
		"client_secret": {ClientSecretFilePath: other, ClientSecret: secret},
		"oidc_token":    {OIDCTokenFilePath: other, OIDCToken: secret, UseOIDC: new(true)},
	} {
		wantSettingError(t, s, app(nil), argument, "differs", argument+"_file_path")
	}
}

func TestUnusableFiles(t *testing.T) {
	for phrase, path := range map[string]string{
		"absent":         filepath.Join(t.TempDir(), "absent"),
		"cannot be read": t.TempDir(),
		"is empty":       tempFile(t, "\ufeff\r\n"),
		"several lines":  tempFile(t, "id\n"+secret),
		"not text":       tempFile(t, "s3cr3t\xe9"),
		"over 1 MiB":     tempFile(t, strings.Repeat("a", 1<<20+1)),
		"Give the path":  "Zx8Q~s3cr3t-in-place-of-a-path",
	} {
		wantSettingError(t, auth.Settings{ClientSecretFilePath: path}, app(nil), "client_secret_file_path", phrase)
	}
}

func TestPrintingShowsNoSecret(t *testing.T) {
	for _, s := range []auth.Settings{
		{AccessToken: secret},
		{ARMAccessToken: secret},
		{ClientSecret: secret},
		{ClientCertificate: certificates().pem(), ClientCertificatePassword: secret},
		{UseOIDC: new(true), OIDCToken: secret},
		{UseOIDC: new(true), OIDCRequestURL: "https://actions.test/oidc", OIDCRequestToken: secret},
	} {
		c := new(network).connect(t, s, app(nil))
		for _, value := range []any{s, &s, c, &c, c.Graph.Credential, c.ARM, c.ARM.Credential, struct{ c auth.Connection }{c}} {
			for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q"} {
				wantNoSecret(t, fmt.Sprintf(verb, value))
			}
			encoded, _ := json.Marshal(value)
			wantNoSecret(t, string(encoded))
		}
	}
}
