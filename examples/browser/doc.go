// Package browser tests the HTML report in headless Chromium. It is in this module so that the library's users
// do not inherit chromedp.
package browser
