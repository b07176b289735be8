// On a phone the contents open in a dialog, which would stay over the heading that was tapped.
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("a[href]")) dialog.close();
  });
}
