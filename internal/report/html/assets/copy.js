// Copies a scenario file. It takes the bytes of the Save link, since the text shown spells out invisible characters.

for (const source of document.querySelectorAll(".source")) {
  const button = source.querySelector(".copy");
  const status = source.querySelector("[role=status]");
  button.hidden = false;
  button.addEventListener("click", async () => {
    const encoded = source.querySelector("a[download]").href.split(",")[1];
    const bytes = Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0));
    try {
      await navigator.clipboard.writeText(new TextDecoder().decode(bytes));
      status.textContent = "Copied.";
    } catch {
      getSelection().selectAllChildren(source.querySelector("pre"));
      status.textContent = "The browser refused the clipboard. The text is selected for you to copy.";
    }
  });
}
