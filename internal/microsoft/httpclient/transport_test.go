package httpclient_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-pim/internal/microsoft/httpclient"
)

func get(client *http.Client) error {
	resp, err := client.Get("https://127.0.0.1/")
	if err != nil {
		return err
	}
	return resp.Body.Close()
}

func wantAnswer(t *testing.T, client *http.Client) {
	t.Helper()
	if err := get(client); err != nil {
		t.Error(err)
	}
}

func wantConnections(t *testing.T, network *pipes, want int32) {
	t.Helper()
	if got := network.dialed.Load(); got != want {
		t.Errorf("%d connections were made, want %d", got, want)
	}
}

func TestARetryLeavesASilentConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, network := serve(t, true, func(_ http.ResponseWriter, r *http.Request) {
			if r.ProtoMajor != 2 {
				t.Errorf("the request is in %s", r.Proto)
			}
		})
		wantAnswer(t, client)

		network.silence()
		start := time.Now()
		if err := get(client); err == nil || time.Since(start) >= client.Timeout {
			t.Errorf("got %v after %s, want a failure before the attempt times out", err, time.Since(start))
		}
		wantAnswer(t, client)
		wantConnections(t, network, 2)
	})
}

func TestASlowAnswerKeepsItsConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, network := serve(t, true, func(http.ResponseWriter, *http.Request) { time.Sleep(25 * time.Second) })
		wantAnswer(t, client)
		wantAnswer(t, client)
		wantConnections(t, network, 1)
	})
}

func TestParallelRequestsKeepTheirConnections(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, network := serve(t, false, func(http.ResponseWriter, *http.Request) { time.Sleep(time.Second) })
		for range 2 {
			var requests sync.WaitGroup
			for range 16 {
				requests.Go(func() { wantAnswer(t, client) })
			}
			requests.Wait()
			synctest.Wait()
		}
		wantConnections(t, network, 16)
	})
}

// net/http reads the variables once a process, so no other test here may use Proxied.
func TestRoutes(t *testing.T) {
	const proxy = "http://127.0.0.1:3128"
	t.Setenv("HTTPS_PROXY", proxy)
	t.Setenv("NO_PROXY", "other.test")

	got, err := httpclient.NewTransport(httpclient.Proxied).Proxy(httptest.NewRequest(http.MethodGet, "https://service.test/", nil))
	if err != nil || fmt.Sprint(got) != proxy {
		t.Errorf("the proxy is %v (%v), want %s", got, err, proxy)
	}
	if httpclient.NewTransport(httpclient.Direct).Proxy != nil {
		t.Error("the direct route asks for a proxy")
	}
}
