// Draws the views that the page has room for, the quickest first, letting the browser paint between them.

async function drawReport() {
  const walk = JSON.parse(byId("walk").textContent);
  const player = new Player(walk);
  const views = { plan: planView, side: sideView, gait: gaitView, signals: signalView, space: spaceView };
  for (const [id, view] of Object.entries(views)) {
    if (!byId(id)) continue;
    await view(byId(id), walk, player).catch((error) => {
      byId(id).after(element("p", { className: "hint" }, "This browser could not draw the chart."));
      reportError(error);
    });
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.body.dataset.drawn = "true";
}

drawReport();
