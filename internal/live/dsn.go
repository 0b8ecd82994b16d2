package live

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
)

const dialTimeout = 10 * time.Second

// errBadDSN quotes nothing, since in a DSN that cannot be read any part may be the password.
var errBadDSN = errors.New("the DSN cannot be read: write user:password@tcp(host:3306)/, " +
	"user:password@unix(/path/to/socket)/ or mysql://user:password@host:3306")

// parseDSN reads the driver's form or a URL, and turns off the options that change what a statement does or returns.
func parseDSN(dsn string) (*mysql.Config, error) {
	var account *url.Userinfo
	if strings.HasPrefix(dsn, "mysql://") || strings.HasPrefix(dsn, "mariadb://") {
		u, err := url.Parse(dsn)
		if err != nil || u.Host == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return nil, errBadDSN
		}
		account, dsn = u.User, "tcp("+u.Host+")/"+strings.TrimPrefix(u.EscapedPath(), "/")+"?"+u.RawQuery
	}
	dsn, ssl := cutSSL(dsn)
	config, err := mysql.ParseDSN(dsn)
	if err != nil && strings.Contains(err.Error(), "unknown config name") {
		return nil, errors.New("the DSN's tls= names a configuration that only your program has: " +
			"write ssl-mode=VERIFY_IDENTITY&ssl-ca=FILE in its place")
	}
	if dsn == "" || err != nil || !slices.Contains([]string{"tcp", "tcp4", "tcp6", "unix"}, config.Net) {
		return nil, errBadDSN
	}
	if account != nil {
		config.User = account.Username()
		config.Passwd, _ = account.Password()
	}
	config.Logger = &mysql.NopLogger{}
	config.MultiStatements, config.AllowAllFiles = false, false
	config.ClientFoundRows, config.ParseTime, config.ColumnsWithAlias = false, false, false
	config.ReadTimeout = 0 // a statement may wait for as long as the scenario takes
	if config.Timeout == 0 {
		config.Timeout = dialTimeout
	}
	return config, withoutPassword(ssl.apply(config), config.Passwd)
}

// withoutPassword guards against a password typed where the address or the user belongs, which errors quote.
func withoutPassword(err error, password string) error {
	if err == nil || password == "" || !strings.Contains(err.Error(), password) {
		return err
	}
	return errors.New(strings.ReplaceAll(err.Error(), password, "***"))
}

// sslOptions are the mysql client's options for TLS, by what follows "ssl-". The driver would send them as settings.
type sslOptions map[string]string

var sslPattern = regexp.MustCompile(`(?i)([?&])ssl[-_]?(mode|ca|cert|key)=([^&@]*)(?:&|$)`)

func cutSSL(dsn string) (rest string, options sslOptions) {
	options = sslOptions{}
	for match := sslPattern.FindStringSubmatch(dsn); match != nil; match = sslPattern.FindStringSubmatch(dsn) {
		value, err := url.PathUnescape(match[3])
		if err != nil {
			value = match[3]
		}
		options[strings.ToLower(match[2])] = value
		dsn = strings.Replace(dsn, match[0], match[1], 1)
	}
	return dsn, options
}

// mode is the client's: a CA alone asks for VERIFY_CA.
func (o sslOptions) mode() string {
	switch mode, given := o["mode"]; {
	case given:
		return strings.ToUpper(strings.ReplaceAll(mode, "-", "_"))
	case o["ca"] != "":
		return "VERIFY_CA"
	}
	return "REQUIRED"
}

func (o sslOptions) apply(config *mysql.Config) error {
	if len(o) == 0 {
		return nil
	}
	if config.TLSConfig != "" {
		return errors.New("the DSN has both tls= and an ssl- option: keep one kind")
	}
	secure, err := o.certificates()
	if err != nil {
		return err
	}
	switch o.mode() {
	case "DISABLED":
		return nil
	case "PREFERRED":
		secure.InsecureSkipVerify, config.AllowFallbackToPlaintext = true, true
	case "REQUIRED":
		secure.InsecureSkipVerify = true
	case "VERIFY_CA":
		if secure.RootCAs == nil { // anyone can get a public authority's certificate for a name of their own
			return errors.New("the DSN's ssl-mode=VERIFY_CA needs ssl-ca=FILE")
		}
		secure.InsecureSkipVerify = true // Go's own check would include the name
		secure.VerifyConnection = func(state tls.ConnectionState) error { return verifyChain(state.PeerCertificates, secure.RootCAs) }
	case "VERIFY_IDENTITY":
	default:
		return errors.New("the DSN's ssl-mode must be DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY")
	}
	config.TLS = secure
	return nil
}

func (o sslOptions) certificates() (*tls.Config, error) {
	secure := &tls.Config{}
	if o["ca"] != "" {
		pem, err := os.ReadFile(o["ca"])
		if err != nil {
			return nil, fmt.Errorf("the DSN's ssl-ca: %w", err)
		}
		secure.RootCAs = x509.NewCertPool()
		if !secure.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("the DSN's ssl-ca: %s has no certificate in PEM form", o["ca"])
		}
	}
	if o["cert"] == "" && o["key"] == "" {
		return secure, nil
	}
	own, err := tls.LoadX509KeyPair(o["cert"], o["key"])
	if err != nil {
		return nil, fmt.Errorf("the DSN's ssl-cert and ssl-key: %w", err)
	}
	secure.Certificates = []tls.Certificate{own}
	return secure, nil
}

func verifyChain(chain []*x509.Certificate, roots *x509.CertPool) error {
	intermediates := x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	_, err := chain[0].Verify(x509.VerifyOptions{Roots: roots, Intermediates: intermediates})
	return err
}
