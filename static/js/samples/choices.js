for (const button of document.querySelectorAll("[data-toggle-all]")) {
  button.onclick = () => {
    const boxes = [...button.closest("fieldset").querySelectorAll("input")];
    const wanted = !boxes.every((box) => box.checked);
    for (const box of boxes) box.checked = wanted;
  };
}
