package browser

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report/html"
)

const laptop, phone = 1360, 360

const gapDeadlock = `CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (10, 0), (20, 0);
A: BEGIN;
A: SELECT v FROM t WHERE id = 15 FOR UPDATE;
B: BEGIN;
B: SELECT v FROM t WHERE id = 16 FOR UPDATE;
A: INSERT INTO t VALUES (15, 1);
B: INSERT INTO t VALUES (16, 1);
A: COMMIT;
B: COMMIT;`

const markup = `</script><img src=x onerror=alert(1)>"&amp;`

// hostile is a lost update with markup, a bidi override, CJK and a very long word in its names and values.
var hostile = strings.NewReplacer("TBL", "`<b>账户`", "KEYS", "'"+markup+"\u202e'", "LONG", strings.Repeat("w", 400)).Replace(
	`CREATE TABLE TBL (name VARCHAR(99) PRIMARY KEY, n INT, note TEXT);
INSERT INTO TBL VALUES (KEYS, 0, '');
-- session a_session_with_a_very_long_name x2
BEGIN;
SELECT n INTO @n FROM TBL WHERE name = KEYS;
UPDATE TBL SET n = @n + 1, note = 'LONG' WHERE name = KEYS;
COMMIT;`)

var withScenes = explore.Options{Scenes: true}

func parse(t *testing.T, sql string) *explore.Scenario {
	t.Helper()
	s, err := explore.Parse("test.sql", []byte(sql))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func runPage(t *testing.T, sql string) func(io.Writer) error {
	t.Helper()
	run, err := explore.Run(parse(t, sql), withScenes)
	if err != nil {
		t.Fatal(err)
	}
	return func(w io.Writer) error { return html.Run(w, run) }
}

func comparePage(t *testing.T, sql string) func(io.Writer) error {
	t.Helper()
	comparison, err := explore.Compare(t.Context(), parse(t, sql), explore.Variants{}, withScenes)
	if err != nil {
		t.Fatal(err)
	}
	return func(w io.Writer) error { return html.Comparison(w, comparison) }
}

func checkPage(t *testing.T, sql string) (*html.Checks, *result.Check) {
	t.Helper()
	check, err := explore.Check(t.Context(), parse(t, sql), withScenes)
	if err != nil {
		t.Fatal(err)
	}
	var page html.Checks
	page.Add(check)
	return &page, check
}

func TestReport(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"stepping": testStepping, "comparison": testComparison, "several files": testSeveralFiles,
		"without scripts": testWithoutScripts, "hostile text": testHostileText, "policy": testPolicy,
		"copying": testCopying, "widths": testWidths, "contrast": testContrast,
	} {
		t.Run(name, func(t *testing.T) { test(t, browser) })
	}
}

func testStepping(t *testing.T, browser context.Context) {
	b := newTab(t, browser, runPage(t, gapDeadlock)).load(laptop)
	b.want(".now", "After step 6", "INSERT INTO t VALUES (16, 1)")
	b.want(".index", "A holds X gap", "B holds X gap", "A wants insert intention", "B wants insert intention", "equality-end")

	b.press(kb.ArrowLeft)
	b.want("[aria-current]", "VALUES (15, 1)", "waits for B")
	b.wantNone(".index .s1 .waiting")

	b.click(".schedule tr[id]:nth-child(2)")
	b.want(".index", "A holds X gap")
	b.wantNone(".index .s1")

	b.press(kb.Home + kb.ArrowUp)
	b.want(":focus", "1 BEGIN")
	b.wantNone(".index .lock")

	b.click("[data-move=ArrowRight]")
	b.want(".now", "After step 2")

	b.press(kb.End)
	b.want(".scene .contrast", "15 1")
	b.want("[aria-disabled=true]", "Next")

	b.do(chromedp.Focus(chromedp.CSS(".controls input")))
	b.press(kb.ArrowLeft)
	b.want(".now", "After step 7")

	link := b.visible(".reasons li:first-child .step-link:first-of-type")
	b.click(".step-link")
	b.want(".now", "After "+link)
}

func testComparison(t *testing.T, browser context.Context) {
	b := newTab(t, browser, comparePage(t, gapDeadlock)).load(laptop)
	b.want(".conclusion", "deadlock")
	b.want(".verdicts", "READ COMMITTED", "REPEATABLE READ", "holds", "violated")
	b.want(".sides", "none", "X gap on t.PRIMARY (10, 20)")
	b.click(".verdicts a")
	b.want(":target", "Deadlock", "waits for")
	b.wantNone("details.story .stepper")
	b.click("details.story > summary")
	b.want("details.story .now", "After step")
}

func testSeveralFiles(t *testing.T, browser context.Context) {
	page, _ := checkPage(t, gapDeadlock)
	page.AddError("bad.sql", errors.New("bad.sql:1:1: syntax error"))
	b := newTab(t, browser, page.Write).load(laptop)
	b.want("main", "2 files", "test.sql", "bad.sql not checked")
	b.wantNone(".stepper")
	b.click(".file > summary")
	b.want(".index", "wants insert intention")
}

func testWithoutScripts(t *testing.T, browser context.Context) {
	b := newTab(t, browser, runPage(t, gapDeadlock))
	if _, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
		t.Fatal(err)
	}
	b.load(laptop)
	b.wantNone("button, input")
	b.want(".schedule", "1 BEGIN", "waits for B", "ERROR 1213", "8 COMMIT")
	b.want(".index", "B wants insert intention")
}

func testHostileText(t *testing.T, browser context.Context) {
	page, _ := checkPage(t, hostile)
	b := newTab(t, browser, page.Write).load(laptop)
	b.unfold()
	for _, place := range []string{".schedule", ".key", ".grid", ".plans", ".source"} {
		b.want(place, markup+`\u202e`)
	}
	b.want(".index figcaption", "<b>账户")
	if n := evaluate[int](b, `document.querySelectorAll("img, script, [onerror]").length`); n != 1 {
		t.Errorf("the page has %d images, scripts and handlers, want just its own script", n)
	}
}

// testPolicy plants what escaping keeps out, to see the second line of defence work.
func testPolicy(t *testing.T, browser context.Context) {
	b := newTab(t, browser, runPage(t, gapDeadlock)).load(laptop)
	refused := evaluate[string](b, `new Promise((resolve) => {
		document.addEventListener("securitypolicyviolation", (e) => resolve(e.effectiveDirective));
		document.body.append(Object.assign(document.createElement("script"), {textContent: "window.planted = true"}));
		if (window.planted) resolve("nothing");
	})`)
	if noise := b.takeNoise(); refused != "script-src-elem" || len(noise) == 0 {
		t.Errorf("the policy refused %s, and the console has %q", refused, noise)
	}
}

func testCopying(t *testing.T, browser context.Context) {
	page, check := checkPage(t, "-- check: serializable\n"+hostile)
	b := newTab(t, browser, page.Write).load(laptop)
	evaluate[bool](b, `navigator.clipboard.writeText = async (text) => { window.copied = text }, true`)
	b.click(".source summary")
	b.click(".copy")
	if got, want := evaluate[string](b, "window.copied"), check.Properties[0].Counterexample; got != want {
		t.Errorf("copied %q, want %q", got, want)
	}
	b.want("[role=status]", "Copied")
}

func testWidths(t *testing.T, browser context.Context) {
	crowd := "CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3), (4), (5), (6), (7), (8);\n" +
		"-- session S x8\nBEGIN; DELETE FROM t WHERE id >= @session;"
	for name, page := range map[string]func(io.Writer) error{"hostile": comparePage(t, hostile), "crowd": runPage(t, crowd)} {
		b := newTab(t, browser, page)
		for _, width := range []int64{phone, 800, laptop} {
			b.load(width).unfold()
			if got := evaluate[int64](b, "document.documentElement.scrollWidth"); got > width {
				t.Errorf("%s is %d pixels wide in a window of %d", name, got, width)
			}
		}
	}
}

// testContrast holds each colour of text to WCAG's ratio of 4.5 on each background.
func testContrast(t *testing.T, browser context.Context) {
	b := newTab(t, browser, runPage(t, gapDeadlock)).load(laptop)
	pages := map[string]bool{}
	for _, scheme := range []string{"light", "dark"} {
		media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
		if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
			t.Fatal(err)
		}
		pages[evaluate[string](b, "getComputedStyle(document.body).backgroundColor")] = true
		if faint := evaluate[[]string](b, faintPairs); len(faint) > 0 {
			t.Errorf("too faint in %s: %v", scheme, faint)
		}
	}
	if len(pages) != 2 {
		t.Errorf("light and dark have the backgrounds %v", pages)
	}
}

const faintPairs = `(() => {
	const luminance = (name) => {
		document.body.style.outlineColor = "var(--" + name + ")";
		const [r, g, b] = getComputedStyle(document.body).outlineColor.match(/\d+/g)
			.map((c) => (c <= 10 ? c / 3294.6 : ((c / 255 + 0.055) / 1.055) ** 2.4));
		return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
	};
	const ratio = (a, b) => Math.max(a, b) / Math.min(a, b);
	return "ink muted link good bad unknown s0 s1 s2 s3 s4 s5".split(" ").flatMap((text) =>
		["page", "card", "sunken", "current"].filter((back) => ratio(luminance(text), luminance(back)) < 4.5).map((back) => text + " on " + back));
})()`
