// One switch, in a chapter's top bar, shows or hides all its checks and the numbers behind its
// figures. book.css does the hiding. Without scripts there is no switch, and they all show.
{
  const KEY = "cfl-checks";

  /** @returns {boolean} Whether the reader left the switch on. */
  const wasOn = () => {
    try {
      return localStorage.getItem(KEY) === "shown";
    } catch {
      return false; // the browser forbids storage
    }
  };

  const box = document.createElement("input");
  box.type = "checkbox";
  box.checked = wasOn();
  const apply = () => document.documentElement.classList.toggle("without-checks", !box.checked);
  apply(); // before the page is drawn, so that a link lands where it should

  box.addEventListener("change", () => {
    apply();
    try {
      localStorage.setItem(KEY, box.checked ? "shown" : "hidden");
    } catch {
      // The choice then lasts for this page only.
    }
  });

  const label = document.createElement("label");
  label.className = "checks-switch";
  label.title = "Show the code that checks each claim, and the numbers behind each figure";
  label.append(box, "Checks and numbers");
  document.addEventListener("DOMContentLoaded", () => {
    document.querySelector(".article-header-buttons")?.prepend(label);
  });
}
