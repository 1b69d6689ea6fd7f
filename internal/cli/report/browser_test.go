package report_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
)

// browser is a tab of headless Chromium with a report in it.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu sync.Mutex
	// requests has every address that the page asked for, and complaints its exceptions and all that its security policy blocked.
	requests, complaints []string
}

func openInChromium(t *testing.T, file string) *browser {
	chromium, err := exec.LookPath("chromium")
	switch {
	case err != nil && os.Getenv("PIM_TEST_CHROMIUM") == "1":
		t.Fatalf("PIM_TEST_CHROMIUM is set: %v", err)
	case err != nil:
		t.Skip("there is no chromium on the PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	b := &browser{t: t}
	b.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(b.hear))
	t.Cleanup(cancel)
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/")}
	b.do(chromedp.EmulateViewport(1400, 800), chromedp.Navigate(address.String()))
	return b
}

func (b *browser) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, event.Request.URL)
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, event.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, event.ExceptionDetails.Exception.Description)
	}
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func inPage[T any](b *browser, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func (b *browser) click(selector string) { b.t.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b *browser) set(id, value string) {
	b.t.Helper()
	inPage[bool](b, `Object.assign(document.getElementById("`+id+`"), {value: "`+value+`"}).dispatchEvent(new Event("input", {bubbles: true}))`)
}

// roles lists those that can be seen, from the top.
func (b *browser) roles() []string {
	b.t.Helper()
	return inPage[[]string](b, `[...document.querySelectorAll(".name")].filter(e => e.checkVisibility()).map(e => e.textContent)`)
}

func (b *browser) shows(want ...string) {
	b.t.Helper()
	if got := b.roles(); !slices.Equal(got, want) {
		b.t.Errorf("the page shows %q, want %q", got, want)
	}
}

func TestReportInABrowser(t *testing.T) {
	sh, file := newLivedInShell(t), filepath.Join(t.TempDir(), "pim.html")
	sh.AddOddRole()
	breakRole(sh, "Billing Administrator")
	all, _ := reportedPolicies(t, sh.Tfpim("report", "--group", fixture.GroupID, "--format", "json"))
	sh.Tfpim("report", "--group", fixture.GroupID, "--out", file).ExitsWith(t, 0)
	b := openInChromium(t, file)

	folded := b.roles()
	if len(folded) > 15 || !slices.Contains(folded, "Exchange Administrator") || !slices.Contains(folded, "Billing Administrator") {
		t.Errorf("folded, the page shows %q", folded)
	}
	b.click(".alike")
	if len(b.roles()) <= len(folded) {
		t.Error("a fold does not open")
	}
	b.click(".alike")
	b.shows(folded...)

	const byActivation = "thead th:nth-child(2) button"
	b.click(byActivation)
	if got := b.roles(); got[0] != "Global Administrator" || got[len(got)-1] != "Billing Administrator" {
		t.Errorf("with the shortest activation first, and the unreadable last, the page shows %q", got)
	}
	b.click(byActivation)
	if got := b.roles(); got[0] != "Exchange Administrator" {
		t.Errorf("with the longest activation first, the page shows %q", got)
	}
	b.click(byActivation)
	b.shows(folded...)

	b.set("show", "unreadable")
	b.shows("Billing Administrator")
	b.set("show", "failing")
	b.set("kind", "group")
	b.shows("Production Operators (member)")
	b.set("show", "")
	b.set("kind", "")

	// An address is only among the settings that a click shows.
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "SOC@example"))
	b.shows("Global Administrator", "Privileged Role Administrator")
	b.click(".name")
	if details := inPage[string](b, `document.querySelector(".details").innerText`); !strings.Contains(details, "group "+fixture.ApproverGroupName) {
		t.Errorf("the details are %s", details)
	}
	b.set("search", "ben example")
	b.shows("Exchange Administrator")
	if text := inPage[string](b, `document.querySelector("tbody").textContent`); !strings.Contains(text, "▲ No MFA") || !strings.Contains(text, "✖ Default") {
		t.Errorf("without colour, the row reads %s", text)
	}
	b.set("search", "<img")
	b.shows(clitest.OddRoleShown)
	if inPage[int](b, `document.images.length`) > 0 {
		t.Error("a name became an image")
	}
	b.set("search", "")

	for _, width := range []int64{360, 800, 1280} {
		b.do(chromedp.EmulateViewport(width, 800))
		if inPage[bool](b, `document.documentElement.scrollWidth > document.documentElement.clientWidth`) {
			t.Errorf("at %d pixels the page scrolls sideways", width)
		}
	}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		t.Fatal(err)
	}
	if got := len(b.roles()); got != len(all) {
		t.Errorf("%d of %d policies are printed", got, len(all))
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.requests) != 1 || !strings.HasSuffix(b.requests[0], "/pim.html") || len(b.complaints) > 0 {
		t.Errorf("the page asked for %q, and the browser said %q", b.requests, b.complaints)
	}
}
