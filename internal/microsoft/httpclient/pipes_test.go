package httpclient_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"terraform-provider-pim/internal/microsoft/httpclient"
)

// pipes is a network in memory, with one server on it.
type pipes struct {
	accepted chan net.Conn
	closing  sync.Once
	dialed   atomic.Int32
	silenced atomic.Int32 // the connections up to this number carry nothing more
}

// serve returns a client whose every connection leads to the handler. Its attempts last 30 seconds.
func serve(t *testing.T, http2 bool, handler http.HandlerFunc) (*http.Client, *pipes) {
	p := &pipes{accepted: make(chan net.Conn)}
	server := &httptest.Server{Listener: p, Config: &http.Server{Handler: handler}, EnableHTTP2: http2}
	server.StartTLS()
	t.Cleanup(server.Close)

	transport := httpclient.NewTransport(httpclient.Direct)
	transport.DialContext = p.dial
	transport.TLSClientConfig = server.Client().Transport.(*http.Transport).TLSClientConfig
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport, Timeout: 30 * time.Second}, p
}

// silence makes the open connections lose what is sent, as a firewall that has forgotten them does.
func (p *pipes) silence() { p.silenced.Store(p.dialed.Load()) }

func (p *pipes) dial(context.Context, string, string) (net.Conn, error) {
	number := p.dialed.Add(1)
	client, nearEnd := net.Pipe()
	farEnd, server := net.Pipe()
	go p.relay(number, nearEnd, farEnd)
	go p.relay(number, farEnd, nearEnd)
	p.accepted <- server
	return client, nil
}

func (p *pipes) relay(number int32, from io.Reader, to io.WriteCloser) {
	defer to.Close()
	buffer := make([]byte, 1<<16)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		if number > p.silenced.Load() {
			_, _ = to.Write(buffer[:n]) // a closed end is seen by the relay that reads it
		}
	}
}

func (p *pipes) Accept() (net.Conn, error) {
	if conn, open := <-p.accepted; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (p *pipes) Close() error {
	p.closing.Do(func() { close(p.accepted) })
	return nil
}

func (*pipes) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }
