"use strict";
// Adds sliders to each viewer. Text from the page is only ever moved as text.

function addSlider(controls, name, [min, max, step, value], onMove) {
  const label = document.createElement("label");
  const input = Object.assign(document.createElement("input"), { type: "range", name, min, max, step, value });
  input.addEventListener("input", () => onMove(input.valueAsNumber));
  label.append(name, input);
  controls.append(label);
}

// The pictures have the greys from 0 to 1, and two filters stretch a part of those.
function addWindow(viewer, controls) {
  const ends = [...viewer.querySelectorAll(".greys span")];
  const [low, high] = ends.map((end) => Number(end.dataset.value));
  const wanted = [0, 1];
  ["Black", "White"].forEach((name, end) => addSlider(controls, name, [0, 1, 0.01, end], (value) => {
    wanted[end] = value;
    const black = Math.min(wanted[0], 0.99), white = Math.max(wanted[1], black + 0.01);
    viewer.style.setProperty("--window", `brightness(${1 / (white + black)}) contrast(${(white + black) / (white - black)})`);
    [black, white].forEach((grey, i) => { ends[i].textContent = (low + grey * (high - low)).toPrecision(3); });
  }));
}

// A click brings the point under it to the middle, as far as the picture reaches.
function addZoom(viewer, controls) {
  let zoom = 1, focus = [0.5, 0.5];
  addSlider(controls, "Zoom", [0, 4, 1, 0], (power) => {
    zoom = 2 ** power;
    viewer.style.setProperty("--zoom", zoom);
    viewer.classList.toggle("zoomed", zoom > 1);
    for (const length of viewer.querySelectorAll(".bar span"))
      length.textContent = Number((length.dataset.value / zoom).toPrecision(4));
  });
  for (const frame of viewer.querySelectorAll(".frame"))
    frame.addEventListener("click", (event) => {
      const box = frame.getBoundingClientRect();
      const clicked = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
      focus = clicked.map((at, i) => zoom > 1 ? Math.min(Math.max(focus[i] + (at - 0.5) / (zoom - 1), 0), 1) : at);
      viewer.style.setProperty("--focus", `${100 * focus[0]}% ${100 * focus[1]}%`);
    });
}

// The deck has a group of pictures for each slice. That of the middle is empty, since it is on show.
function addSlices(viewer, controls, deck) {
  const groups = [...deck.querySelectorAll("[data-name]")];
  const shown = [...viewer.querySelectorAll(".sliding img")];
  const first = shown.map((image) => image.src);
  const middle = groups.findIndex((group) => !group.children.length);
  deck.hidden = true;
  addSlider(controls, "Slice", [0, groups.length - 1, 1, middle], (index) => {
    const pictures = groups[index].querySelectorAll("img");
    shown.forEach((image, i) => { image.src = index === middle ? first[i] : pictures[i].src; });
    for (const place of viewer.querySelectorAll(".place")) place.textContent = groups[index].dataset.name;
    for (const truth of viewer.querySelectorAll(".truth")) truth.style.visibility = index === middle ? "" : "hidden";
  });
}

for (const viewer of document.querySelectorAll(".viewer")) {
  const controls = Object.assign(document.createElement("div"), { className: "controls" });
  const deck = viewer.querySelector(".deck");
  viewer.querySelector(".greys").before(controls);
  if (deck) addSlices(viewer, controls, deck);
  addWindow(viewer, controls);
  addZoom(viewer, controls);
}
