package auth_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"software.sslmate.com/src/go-pkcs12"

	"terraform-provider-pim/internal/microsoft/auth"
)

const password = "s3cr3t pässword"

type testChain struct {
	key      *rsa.PrivateKey
	caKey    *ecdsa.PrivateKey
	leaf, ca *x509.Certificate
}

// certificates is made once, because RSA keys are slow to generate.
var certificates = sync.OnceValue(func() testChain {
	c := testChain{key: must(rsa.GenerateKey(rand.Reader, 2048)), caKey: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
	c.ca = c.issue("ca", c.caKey.Public())
	c.leaf = c.issue("leaf", c.key.Public())
	return c
})

func (c testChain) issue(name string, key crypto.PublicKey) *x509.Certificate {
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotAfter: time.Now().Add(time.Hour)}
	issuer := &x509.Certificate{Subject: pkix.Name{CommonName: "ca"}}
	return must(x509.ParseCertificate(must(x509.CreateCertificate(rand.Reader, template, issuer, key, c.caKey))))
}

func (c testChain) pem() string { return keyPEM(c.key) + certificatePEM(c.leaf) }

func (c testChain) pfx(e *pkcs12.Encoder, password string) string {
	return string(must(e.Encode(c.key, c.leaf, []*x509.Certificate{c.ca}, password)))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func block(label string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}))
}

func keyPEM(key crypto.PrivateKey) string {
	return block("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key)))
}

func certificatePEM(c *x509.Certificate) string { return block("CERTIFICATE", c.Raw) }

func inBase64(data string) string { return base64.StdEncoding.EncodeToString([]byte(data)) }

// wantSignedAssertion signs in, and checks the assertion as the login service would.
func wantSignedAssertion(t *testing.T, s auth.Settings, env vars) {
	t.Helper()
	n := &network{}
	wantToken(t, n.connect(t, s, app(env)), issuedToken)
	r := n.wantGrant(t, vars{"client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"})

	parts := strings.Split(r.PostForm.Get("client_assertion"), ".")
	var fields struct {
		Alg, Sub string
		X5C      []string
	}
	for _, part := range parts[:2] {
		if err := json.Unmarshal(must(base64.RawURLEncoding.DecodeString(part)), &fields); err != nil {
			t.Fatal(err)
		}
	}
	wantEqual(t, "subject", fields.Sub, clientID)
	wantEqual(t, "signing certificate", fields.X5C[0], inBase64(string(certificates().leaf.Raw)))

	key, digest := &certificates().key.PublicKey, sha256.Sum256([]byte(parts[0]+"."+parts[1]))
	signature := must(base64.RawURLEncoding.DecodeString(parts[2]))
	if rsa.VerifyPSS(key, crypto.SHA256, digest[:], signature, nil) != nil && rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], signature) != nil {
		t.Errorf("the %s signature does not verify", fields.Alg)
	}
}

func TestPKCS12(t *testing.T) {
	c := certificates()
	for name, tc := range map[string]struct{ pfx, password string }{
		"AES, as OpenSSL 3 writes":      {c.pfx(pkcs12.Modern2023, password), password},
		"triple DES, as Windows writes": {c.pfx(pkcs12.LegacyDES, password), password},
		"RC2, as OpenSSL 1 writes":      {c.pfx(pkcs12.LegacyRC2, password), password},
		"empty password":                {c.pfx(pkcs12.Modern2023, ""), ""},
		"password that ends in a space": {c.pfx(pkcs12.Modern2023, password+" "), password + " "},
		"newline after the password":    {c.pfx(pkcs12.Modern2023, password), password + "\n"},
		"issuer first":                  {string(must(pkcs12.Modern2023.Encode(c.key, c.ca, []*x509.Certificate{c.leaf}, password))), password},
	} {
		t.Run(name, func(t *testing.T) {
			wrapped := regexp.MustCompile(`.{64}`).ReplaceAllString(inBase64(tc.pfx), "$0\r\n")
			for _, env := range []vars{
				{"ARM_CLIENT_CERTIFICATE": wrapped},
				{"ARM_CLIENT_CERTIFICATE_PATH": tempFile(t, tc.pfx)},
				{"ARM_CLIENT_CERTIFICATE_PATH": tempFile(t, wrapped), "ARM_CLIENT_CERTIFICATE": c.pem()},
			} {
				env["ARM_CLIENT_CERTIFICATE_PASSWORD"] = tc.password
				wantSignedAssertion(t, auth.Settings{}, env)
			}
		})
	}
}

func TestPEM(t *testing.T) {
	c := certificates()
	forms := savedForms(t, c.pem())
	forms["PKCS#1, issuer first"] = certificatePEM(c.ca) + certificatePEM(c.leaf) + block("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(c.key))
	forms["with bag attributes"] = "Bag Attributes\n    localKeyID: 01\n" + c.pem()
	forms["indented"] = strings.ReplaceAll(c.pem(), "\n", "\n    ")
	forms["on one line"] = strings.ReplaceAll(c.pem(), "\n", " ")
	forms["escaped line breaks"] = strings.ReplaceAll(c.pem(), "\n", `\n`)
	forms["base64"] = inBase64(c.pem())
	for name, content := range forms {
		t.Run(name, func(t *testing.T) {
			wantSignedAssertion(t, auth.Settings{ClientCertificatePath: tempFile(t, content)}, nil)
		})
	}
}

func TestUnusableCertificates(t *testing.T) {
	c := certificates()
	pfx := c.pfx(pkcs12.Modern2023, password)
	for _, tc := range []struct{ content, phrase string }{
		{"\n", "is empty"},
		{secret, "not PKCS#12"},
		{pfx[:len(pfx)/2], "does not read as PKCS#12"},
		{string(c.leaf.Raw), "no private key"},
		{certificatePEM(c.leaf), "no private key"},
		{keyPEM(c.key) + certificatePEM(c.ca), "no certificate for its private key"},
		{keyPEM(c.caKey) + certificatePEM(c.ca), "not RSA"},
		{c.pem() + keyPEM(c.caKey), "several private keys"},
		{block("ENCRYPTED PRIVATE KEY", []byte{1}) + certificatePEM(c.leaf), "openssl pkcs12 -export"},
	} {
		s := auth.Settings{ClientCertificatePath: tempFile(t, tc.content), ClientCertificatePassword: password, ClientSecret: secret}
		wantSettingError(t, s, app(nil), "client_certificate_path", tc.phrase)
	}
	for _, wrong := range []string{"", "other-s3cr3t"} {
		wantSettingError(t, auth.Settings{ClientCertificate: inBase64(pfx), ClientCertificatePassword: wrong}, app(nil), "client_certificate_password", "missing or wrong")
	}
	renewed := tempFile(t, keyPEM(c.key)+certificatePEM(c.issue("renewed", c.key.Public())))
	wantSettingError(t, auth.Settings{ClientCertificate: c.pem(), ClientCertificatePath: renewed}, app(nil), "client_certificate", "differs")
}
