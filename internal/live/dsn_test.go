package live

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

// selfSigned returns a certificate for db.invalid, and a file that has it.
func selfSigned(t *testing.T) (tls.Certificate, string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{DNSNames: []string{"db.invalid"}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	path := filepath.Join(t.TempDir(), "ca.pem")
	must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600))
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, path
}

// handshake connects a client to a server in memory.
func handshake(client *tls.Config, certificate tls.Certificate) error {
	near, far := net.Pipe()
	defer near.Close()
	go func() {
		_, _ = io.Copy(io.Discard, tls.Server(far, &tls.Config{Certificates: []tls.Certificate{certificate}, MaxVersion: tls.VersionTLS12}))
	}()
	_ = near.SetWriteDeadline(time.Now().Add(time.Minute))
	return tls.Client(drained{near}, client).Handshake()
}

// drained drops an alert, which on a pipe would wait for a server that is still writing.
type drained struct{ net.Conn }

func (c drained) Write(p []byte) (int, error) {
	const alert = 21
	if p[0] == alert {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func TestSSLModes(t *testing.T) {
	certificate, ca := selfSigned(t)
	_, otherCA := selfSigned(t)
	for _, c := range []struct {
		host, options string
		accepts       bool
	}{
		{"other.invalid", "ssl-mode=required", true},
		{"other.invalid", "sslMode=PREFERRED&timeout=1s", true},
		{"other.invalid", "timeout=1s&ssl-ca=" + ca, true},
		{"db.invalid", "ssl-ca=" + otherCA, false},
		{"db.invalid", "ssl-mode=VERIFY_IDENTITY&ssl-ca=" + ca, true},
		{"other.invalid", "ssl-mode=VERIFY_IDENTITY&ssl-ca=" + ca, false},
		{"db.invalid", "ssl-mode=VERIFY_IDENTITY", false},
		{"db.invalid", "tls=skip-verify", true},
	} {
		for _, address := range []string{"mysql://app:pw@" + c.host + "/shop?", "app:pw@tcp(" + c.host + ")/shop?"} {
			config, err := parseDSN(address + c.options)
			must(t, err)
			secure := config.TLS.Clone()
			secure.ServerName = c.host // as the driver does
			err = handshake(secure, certificate)
			fallsBack := strings.Contains(c.options, "PREFERRED")
			if (err == nil) != c.accepts || len(config.Params) > 0 || config.DBName != "shop" || config.AllowFallbackToPlaintext != fallsBack {
				t.Errorf("%s%s: %v, with %+v", address, c.options, err, config)
			}
		}
	}
}

func TestBadSSLOptionsAreNamed(t *testing.T) {
	for options, want := range map[string]string{
		"ssl-mode=on": "must be DISABLED", "ssl-mode=VERIFY_CA": "needs ssl-ca", "ssl-ca=/no/such.pem": "ssl-ca: open /no/such.pem",
		"ssl-ca=dsn.go": "no certificate", "ssl-cert=dsn.go": "ssl-key", "tls=rds": "ssl-mode=VERIFY_IDENTITY", "tls=true&ssl-mode=DISABLED": "both",
	} {
		if _, err := parseDSN("app:s3cret@tcp(db.invalid)/?" + options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", options, err, want)
		}
	}
}

func TestTLSOnAServer(t *testing.T) {
	for mode, encrypted := range map[string]bool{"REQUIRED": true, "PREFERRED": true, "DISABLED": false} {
		rows, err := ask(t.Context(), mustDial(t, livetest.MySQL84.DSN(t)+"?ssl-mode="+mode).db, "SHOW SESSION STATUS LIKE 'Ssl_cipher'")
		must(t, err)
		if cipher := rows[0]["value"]; (cipher != "") != encrypted {
			t.Errorf("%s: the cipher is %q", mode, cipher)
		}
	}
}
