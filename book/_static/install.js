// Puts this site's own address into the line that installs its package. Only the browser knows that
// address. Without scripts, the line names the file, and a sentence says to download it first.

/** @param {Element} offer A link to the wheel, with the line that installs it. */
function completeAddress(offer) {
  const link = offer.querySelector("a.wheel");
  const line = offer.querySelector("pre");
  if (!(link instanceof HTMLAnchorElement) || !line) return;
  line.textContent = `pip install "${link.href}"`;
  offer.querySelector(".without-address")?.remove();
}

document.querySelectorAll(".install").forEach(completeAddress);
