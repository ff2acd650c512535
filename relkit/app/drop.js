// The browser's half of DropZone.
function render({ model, el }) {
  el.innerHTML = `<div class="rk-drop">
    <span></span>
    <label class="rk-button">Choose files<input type="file" multiple></label>
    <b role="status"></b>
    <button class="rk-button">Remove</button>
  </div>`;
  const zone = el.firstChild;
  const [prompt, input, note, remove] = zone.querySelectorAll("span, input, b, button");
  let offer, files;

  function give(chosen) {
    [offer, files] = [String(Math.random()), [...chosen]];
    model.send({ offer, files: files.map((file) => [file.name, file.size]) });
    input.value = ""; // or else the same file, once mended, could not be chosen again
  }

  async function sendPiece(asked) {
    if (asked.offer !== offer) return;
    const piece = files[asked.file].slice(asked.start, asked.end);
    model.send(asked, undefined, await piece.arrayBuffer().then((bytes) => [bytes], () => []));
  }

  function draw() {
    prompt.textContent = model.get("prompt");
    note.textContent = model.get("note");
    zone.classList.toggle("rk-refused", model.get("refused"));
    remove.hidden = !model.get("filled");
  }

  input.onchange = () => input.files.length && give(input.files);
  remove.onclick = () => give([]);
  zone.ondragover = zone.ondragleave = zone.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.toggle("rk-over", event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer.files.length) give(event.dataTransfer.files);
  };
  model.on("msg:custom", sendPiece);
  for (const name of ["note", "refused", "filled"]) model.on(`change:${name}`, draw);
  draw();
}

// What JupyterLab sees to, and Voilà does not.
function initialize({ model }) {
  if (!document.body.dataset.voila) return;
  document.title = "relkit";
  // A file dropped beside the zone would otherwise open in place of the page.
  window.ondragover = window.ondrop = () => false;
  const { kernel } = model.widget_manager;
  kernel.connectionStatusChanged.connect((_, status) => {
    document.body.classList.toggle("rk-offline", status !== "connected");
  });
  kernel.statusChanged.connect((_, status) => {
    if (/restarting|dead/.test(status)) document.body.classList.add("rk-dead");
  });
}

export default { initialize, render };
