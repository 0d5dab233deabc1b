// Draws the clicked design from what views/offline/designs.py packed. The antenna's model gave the
// weights, so the only physics here is their sum.
const report = (() => {
  const data = JSON.parse(document.getElementById("data").textContent)
  const REACH = 24 // pixels from a design within which a click finds it
  const CURVES = ["carrier", "first", "strongest", "second"] // in the order of `data.orders`
  const TYPES = { f8: Float64Array, f4: Float32Array, u4: Uint32Array }
  const largest = (values) => values.reduce((a, b) => Math.max(a, b))

  async function unpack(owner) {
    for (const [name, item] of Object.entries(owner)) {
      if (item?.zipped) {
        const bytes = Uint8Array.from(atob(item.zipped), (character) => character.charCodeAt(0))
        const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))
        owner[name] = new TYPES[item.dtype](await new Response(stream).arrayBuffer())
      } else if (item?.constructor === Object) await unpack(item)
    }
  }

  // Where run `index` starts and ends, of runs that have these lengths and follow each other.
  function run(counts, index) {
    const start = counts.subarray(0, index).reduce((a, b) => a + b, 0)
    return [start, start + counts[index]]
  }

  // At each wavenumber k, the highest over a curve's lines of |sum of weight * exp(j k x)|.
  function field(row, curve, wavenumbers) {
    const { line_counts, term_counts, element, re, im } = data.weights
    const x = data.positions.subarray((row * data.positions.length) / data.labels.length)
    const [first, last] = run(line_counts, row * CURVES.length + curve)
    const [firstTerm] = run(term_counts, first)
    return wavenumbers.map((k) => {
      let highest = 0, term = firstTerm
      for (const count of term_counts.subarray(first, last)) {
        let real = 0, imaginary = 0
        for (const end = term + count; term < end; term++) {
          const cos = Math.cos(k * x[element[term]]), sin = Math.sin(k * x[element[term]])
          real += re[term] * cos - im[term] * sin
          imaginary += re[term] * sin + im[term] * cos
        }
        highest = Math.max(highest, Math.hypot(real, imaginary))
      }
      return highest
    })
  }

  function mask(levels, sll) {
    const { shape, outline } = data.mask
    const offsets = levels.map((level, i) => level - shape[i])
    const upper = shape.map((level) => level + Math.max(...offsets))
    const lower = shape.map((level) => level + Math.min(...offsets))
    const above = [sll, sll, upper[0], ...upper, upper.at(-1), sll, sll]
    return { x: outline, y: [...above, NaN, data.floor, ...lower, data.floor] }
  }

  const figures = () => Bokeh.documents[0].roots()
  const figureNamed = (name) => figures().find((figure) => figure.name === name)
  const sourceOf = (figure, layer) => figure.renderers.find((r) => r.name === layer).data_source

  function drawPattern(row) {
    const figure = figureNamed("pattern"), sll = data.metrics.sll[row]
    const { x, wavenumbers } = data.directions
    const peak = largest(field(row, 0, wavenumbers)) / 10 ** (Math.max(sll, 0) / 20)
    const levels = (curve, at) =>
      field(row, curve, at).map((size) => Math.max(20 * Math.log10(size / peak), data.floor))
    data.orders[row].forEach((order, curve) => {
      const layer = CURVES[curve], hidden = order === null
      sourceOf(figure, layer).data = hidden ? { x: [], y: [] } : { x, y: levels(curve, wavenumbers) }
      const entry = document.querySelector(`#pattern-legend [data-layer=${layer}]`)
      entry.hidden = hidden
      if (order) entry.lastChild.textContent = `Harmonic ±${order}`
    })
    if (data.mask) sourceOf(figure, "mask").data = mask(levels(0, data.mask.wavenumbers), sll)
    const [start, end] = data.limits[row]
    figure.y_range.setv({ start, end, reset_start: start, reset_end: end })
  }

  function drawSwitching(row) {
    const own = run(data.box_counts, row)
    const columns = Object.entries(data.boxes).map(([name, values]) => [name, values.slice(...own)])
    sourceOf(figureNamed("switching"), "pulses").data = Object.fromEntries(columns)
  }

  // The layers of a scatter that hold designs.
  const designLayers = (figure) =>
    figure.renderers.map((r) => r.data_source).filter((source) => source.columns().includes("row"))

  function show(row) {
    drawPattern(row)
    drawSwitching(row)
    for (const figure of figures().filter((each) => each.name.startsWith("front"))) {
      for (const source of designLayers(figure)) {
        const i = source.get("row").indexOf(row)
        if (i >= 0) sourceOf(figure, "shown").data = { x: [source.get("x")[i]], y: [source.get("y")[i]] }
      }
    }
    for (const cell of document.querySelectorAll(".design-metrics td")) {
      const name = cell.dataset.metric
      const text = data.metrics[name][row].toFixed(data.decimals[name])
      cell.textContent = text.replace("-", Number(text) ? "−" : "")
    }
    const knee = row === data.first ? ", the knee" : ""
    document.querySelector(".design-heading h2").textContent = data.labels[row] + knee
  }

  function clicked(figure, event) {
    const across = figure.inner_width / (figure.x_range.end - figure.x_range.start)
    const up = figure.inner_height / (figure.y_range.end - figure.y_range.start)
    let nearest = null, least = REACH
    for (const source of designLayers(figure)) {
      const x = source.get("x"), y = source.get("y")
      source.get("row").forEach((row, i) => {
        const distance = Math.hypot((x[i] - event.x) * across, (y[i] - event.y) * up)
        if (distance < least) [nearest, least] = [row, distance]
      })
    }
    if (nearest !== null) show(nearest)
  }

  async function start() {
    await unpack(data)
    while (!Bokeh.documents[0]?.is_idle) await new Promise((resume) => setTimeout(resume, 20))
    for (const link of document.querySelectorAll("button[data-row]")) {
      link.onclick = () => {
        show(Number(link.dataset.row))
        window.scrollTo({ top: 0 })
      }
    }
    const axes = document.getElementById("axes")
    axes.hidden = axes.length < 2
    axes.onchange = () => document.querySelectorAll(".scatter").forEach((scatter, i) => {
      scatter.hidden = i !== axes.selectedIndex
    })
    show(data.first)
  }

  start()
  return { clicked }
})()
