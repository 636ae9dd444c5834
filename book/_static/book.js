// On a phone a wide table scrolls sideways, which a keyboard can do only if the table takes focus.
document.addEventListener("DOMContentLoaded", () => {
  for (const box of document.querySelectorAll(".pst-scrollable-table-container")) box.tabIndex = 0;
});
