package auth

import (
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
	"software.sslmate.com/src/go-pkcs12"
)

// encoding/pem is not used because it needs the line breaks and
// left margin intact, and variables and YAML seldom keep them so.
var pemBlock = regexp.MustCompile(`(?s)-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END `)

// keyPair is an RSA key and a chain that begins with the key's certificate.
type keyPair struct {
	key   *rsa.PrivateKey
	chain []*x509.Certificate
}

func (b builder) certificate() (method, error) {
	const name = "client certificate"
	id, err := b.application(name)
	if err != nil {
		return method{}, err
	}
	pair, err := b.keyPair()
	if err != nil {
		return method{}, err
	}
	cred, err := azidentity.NewClientCertificateCredential(id.tenant, id.client, pair.chain, pair.key, &azidentity.ClientCertificateCredentialOptions{
		ClientOptions:            b.client,
		DisableInstanceDiscovery: disableInstanceDiscovery,
		SendCertificateChain:     true, // for applications that trust a subject and issuer, not a thumbprint
	})
	if err != nil {
		return method{}, b.refused("client_certificate", err)
	}
	return method{name, cred.GetToken,
		"Check " + namedList("and", "tenant_id", "client_id", "environment") + ", and that the app registration holds this certificate."}, nil
}

func (b builder) keyPair() (keyPair, error) {
	const argument, pathArgument = "client_certificate", "client_certificate_path"
	var inline keyPair
	if b.ClientCertificate != "" {
		var err error
		inline, err = loadKeyPair(argument, []byte(b.ClientCertificate), b.ClientCertificatePassword)
		if err != nil || b.ClientCertificatePath == "" {
			return inline, err
		}
	}
	data, err := readFile(pathArgument, named(pathArgument), b.ClientCertificatePath)
	if err != nil {
		return keyPair{}, err
	}
	pair, err := loadKeyPair(pathArgument, data, b.ClientCertificatePassword)
	if err != nil {
		return keyPair{}, err
	}
	if inline.key != nil && !inline.chain[0].Equal(pair.chain[0]) {
		return keyPair{}, disagreement(argument, pathArgument)
	}
	return pair, nil
}

func loadKeyPair(argument string, data []byte, password string) (keyPair, error) {
	pair, err := parseKeyPair(data, password)
	switch {
	case errors.Is(err, pkcs12.ErrIncorrectPassword):
		const passwordArgument = "client_certificate_password"
		return keyPair{}, settingError(passwordArgument, "The password of %s is missing or wrong. Set %s to the one chosen at export.", named(argument), named(passwordArgument))
	case err != nil:
		return keyPair{}, settingError(argument, "%s cannot be used: %v. Give the certificate with its RSA private key, as PKCS#12 (.pfx) or unencrypted PEM.", named(argument), err)
	}
	return pair, nil
}

// parseKeyPair reads PEM or PKCS#12, either of them also in base64.
func parseKeyPair(data []byte, password string) (keyPair, error) {
	if decoded, err := decodeBase64(decodeText(data)); err == nil {
		data = decoded
	}
	if len(data) == 0 {
		return keyPair{}, errors.New("it is empty")
	}
	if text := decodeText(data); strings.Contains(text, "-----BEGIN ") {
		return parsePEM(text)
	}
	return parsePKCS12(data, password)
}

func parsePKCS12(data []byte, password string) (keyPair, error) {
	const asn1Sequence = 0x30
	if data[0] != asn1Sequence {
		return keyPair{}, errors.New("it is not PKCS#12, PEM, or either in base64")
	}
	if _, err := x509.ParseCertificate(data); err == nil {
		return keyPair{}, errors.New("it has no private key")
	}
	key, first, rest, err := pkcs12.DecodeChain(data, password)
	if errors.Is(err, pkcs12.ErrIncorrectPassword) && trim(password) != password {
		key, first, rest, err = pkcs12.DecodeChain(data, trim(password))
	}
	if err != nil {
		return keyPair{}, fmt.Errorf("it does not read as PKCS#12 (%w)", err)
	}
	return newKeyPair(key, append([]*x509.Certificate{first}, rest...))
}

func parsePEM(text string) (keyPair, error) {
	var keys []crypto.PrivateKey
	var certificates []*x509.Certificate
	for _, block := range pemBlock.FindAllStringSubmatch(text, -1) {
		label, body := block[1], block[2]
		if label == "ENCRYPTED PRIVATE KEY" || strings.Contains(body, "Proc-Type:") {
			return keyPair{}, errors.New("its PEM key is encrypted (openssl pkcs12 -export converts it)")
		}
		der, err := decodeBase64(body)
		if err != nil {
			return keyPair{}, fmt.Errorf("its %s block is not base64", label)
		}
		switch {
		case label == "CERTIFICATE":
			certificate, err := x509.ParseCertificate(der)
			if err != nil {
				return keyPair{}, fmt.Errorf("a certificate in it is damaged (%w)", err)
			}
			certificates = append(certificates, certificate)
		case strings.HasSuffix(label, "PRIVATE KEY"):
			key, err := parsePrivateKey(der)
			if err != nil {
				return keyPair{}, errors.New("its private key is damaged or not RSA")
			}
			keys = append(keys, key)
		}
	}
	switch len(keys) {
	case 0:
		return keyPair{}, errors.New("it has no private key")
	case 1:
		return newKeyPair(keys[0], certificates)
	}
	return keyPair{}, errors.New("it has several private keys")
}

func parsePrivateKey(der []byte) (crypto.PrivateKey, error) {
	if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
		return key, nil
	}
	return x509.ParsePKCS8PrivateKey(der)
}

// newKeyPair finds the certificate by its key, since exporters disagree on the order of a chain.
func newKeyPair(key crypto.PrivateKey, chain []*x509.Certificate) (keyPair, error) {
	rsaKey, ok := key.(*rsa.PrivateKey)
	if !ok {
		return keyPair{}, errors.New("its private key is not RSA")
	}
	i := slices.IndexFunc(chain, func(c *x509.Certificate) bool { return rsaKey.PublicKey.Equal(c.PublicKey) })
	if i < 0 {
		return keyPair{}, errors.New("it has no certificate for its private key")
	}
	return keyPair{rsaKey, slices.Concat(chain[i:i+1], chain[:i], chain[i+1:])}, nil
}

// decodeBase64 ignores padding and line breaks, including those that JSON has left as \n.
func decodeBase64(text string) ([]byte, error) {
	text = strings.NewReplacer(`\r`, "", `\n`, "").Replace(text)
	text = strings.Join(strings.FieldsFunc(text, isBlank), "")
	return base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
}
