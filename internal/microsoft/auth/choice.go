package auth

// choice is a setting that chooses a way to sign in.
type choice struct {
	argument string
	set      bool
	build    func() (method, error)
}

// chosen returns the setting that wins, apart from a ready token. It reads no file and builds nothing.
func (b builder) chosen() (choice, bool) {
	for _, c := range []choice{
		{"client_certificate", b.ClientCertificate != "", b.certificate},
		{"client_certificate_path", b.ClientCertificatePath != "", b.certificate},
		{"client_secret", b.ClientSecret != "", b.secret},
		{"client_secret_file_path", b.ClientSecretFilePath != "", b.secret},
		{"use_oidc", isTrue(b.UseOIDC), b.federation},
		{"use_aks_workload_identity", isTrue(b.UseAKSWorkloadIdentity), b.federation},
		{"use_msi", isTrue(b.UseMSI), b.managedIdentity},
		{"use_cli", isTrue(b.UseCLI), b.cli},
	} {
		if c.set {
			return c, true
		}
	}
	return choice{}, false
}

// firstMethod commits to a method at the first sign of it, so
// that a missing piece is an error and not a different identity.
func (b builder) firstMethod() (method, error) {
	if c, ok := b.chosen(); ok {
		return c.build()
	}
	return b.defaultMethod()
}

// defaultMethod is the Azure CLI. Nothing was asked for, so a piece of a method means that the rest went missing.
func (b builder) defaultMethod() (method, error) {
	if trim(b.ClientCertificatePassword) != "" {
		return method{}, settingError("client_certificate", "%s is set, but there is no certificate. Set %s or %s, or remove the password.",
			named("client_certificate_password"), named("client_certificate"), named("client_certificate_path"))
	}
	if argument := b.oidcArgument(); argument != "" && b.UseOIDC == nil {
		return method{}, settingError("use_oidc", "%s is set, but %s is not. Set use_oidc to true to sign in with OIDC, or to false to ignore the OIDC settings.",
			named(argument), named("use_oidc"))
	}
	if isFalse(b.UseCLI) {
		return method{}, settingError("use_cli", "%s is false, and no other way to sign in is configured. Set %s, or allow the Azure CLI.",
			named("use_cli"), applicationCredentials())
	}
	return b.cli()
}

// passedOver names the first sign that another method was meant, where a ready token is in use.
func (b builder) passedOver(c Connection) string {
	graphReady := b.AccessToken != "" && c.Graph.Unavailable == nil
	armReady := b.ARMAccessToken != "" && c.ARM.Unavailable == nil
	if other, ok := b.chosen(); ok && (graphReady || armReady) {
		return named(other.argument)
	}
	return ""
}

func applicationCredentials() string {
	return namedList("or", "client_certificate", "client_secret", "use_oidc", "use_aks_workload_identity", "use_msi")
}
