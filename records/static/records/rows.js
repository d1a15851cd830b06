// "Add a row" under a Django formset.
for (const block of document.querySelectorAll("[data-rows]")) {
  const total = block.querySelector(`[name="${block.dataset.rows}-TOTAL_FORMS"]`);
  block.querySelector("button").addEventListener("click", () => {
    const row = block.querySelector("template").innerHTML.replaceAll("__prefix__", total.value++);
    const body = block.querySelector("tbody");
    body.insertAdjacentHTML("beforeend", row);
    body.lastElementChild.querySelector("input").focus();
  });
}
