// A picture that has been shrunk to fit grows in place when it is tapped, and scrolls. Any other opens its file.
document.addEventListener("click", (event) => {
  const link = event.target.closest("article a:has(> img)");
  const picture = link?.querySelector("img");
  if (picture && (link.classList.contains("enlarged") || picture.clientWidth < 0.8 * parseFloat(picture.style.width))) {
    event.preventDefault();
    link.classList.toggle("enlarged");
  }
});
