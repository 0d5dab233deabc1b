// Draws the clicked design. With no Python at hand, this repeats the formulas of
// antenna/patterns.py and views/charts/pattern.py; the tests hold the two to each other.
const report = (() => {
  const data = JSON.parse(document.getElementById("data").textContent)
  const REACH = 24 // pixels from a design within which a click finds it
  const RADIANS = Math.PI / 180
  const range = (count) => Array.from({ length: count }, (_, i) => i)
  const linspace = (a, b, count) => range(count).map((i) => a + ((b - a) * i) / (count - 1))
  const largest = (values) => values.reduce((a, b) => Math.max(a, b))
  // Angles are from the array axis until they are drawn.
  const drawn = ({ x, y }) => ({ x: data.angles === "axis" ? x : x.map((angle) => 90 - angle), y })
  const sinc = (x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x))

  async function unpack(columns) {
    for (const [name, text] of Object.entries(columns)) {
      const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0))
      const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))
      columns[name] = new Float64Array(await new Response(stream).arrayBuffer())
    }
  }

  function elementsOf(row) {
    const { position, amplitude, phase, frequency, on_time, start } = data.designs
    return range(data.elements).map((n) => {
      const i = row * data.elements + n
      const pulses = range(data.pulses)
        .map((p) => ({ width: on_time[i * data.pulses + p], start: start[i * data.pulses + p] }))
        .filter((pulse) => pulse.width > 0)
      return { x: position[i], amplitude: amplitude[i], phase: phase[i], frequency: frequency[i], pulses }
    })
  }

  // The complex weights of the elements that radiate at `line` times the base rate.
  function weightsAt(elements, line) {
    return elements.filter((e) => line % e.frequency === 0).map((e) => {
      const h = line / e.frequency
      let re = 0, im = 0
      for (const { width, start } of e.pulses) {
        const size = e.amplitude * width * sinc(h * width)
        const turn = e.phase * RADIANS - Math.PI * h * (2 * start + width)
        re += size * Math.cos(turn)
        im += size * Math.sin(turn)
      }
      return { x: e.x, size: Math.hypot(re, im), turn: Math.atan2(im, re) }
    })
  }

  // The envelope of the lines at +order and -order times each element's frequency.
  function field(elements, angles, order) {
    const lines = new Set(elements.flatMap((e) => [order * e.frequency, -order * e.frequency]))
    const weights = [...lines].map((line) => weightsAt(elements, line))
    return angles.map((angle) => {
      const k = 2 * Math.PI * Math.cos(angle * RADIANS)
      return largest(weights.map((radiating) => {
        let re = 0, im = 0
        for (const { x, size, turn } of radiating) {
          re += size * Math.cos(turn + k * x)
          im += size * Math.sin(turn + k * x)
        }
        return Math.hypot(re, im)
      }))
    })
  }

  function mask(levels, sll) {
    const inside = linspace(...data.mask.region, 361)
    const wanted = inside.map((angle) =>
      data.mask.shape === "flat_top" ? 0 : -20 * Math.log10(Math.abs(Math.cos(angle * RADIANS))))
    const offsets = levels(inside, 0).map((level, i) => level - wanted[i])
    const upper = wanted.map((level) => level + Math.max(...offsets))
    const lower = wanted.map((level) => level + Math.min(...offsets))
    const [left, right] = data.mask.edges.map((edge) => Math.min(Math.max(edge, 0), 180))
    return {
      x: [0, left, left, ...inside, right, right, 180, NaN, inside[0], ...inside, inside.at(-1)],
      y: [sll, sll, upper[0], ...upper, upper.at(-1), sll, sll, NaN, data.floor, ...lower, data.floor],
    }
  }

  const figures = () => Bokeh.documents[0].roots()
  const figureNamed = (name) => figures().find((figure) => figure.name === name)
  const sourceOf = (figure, layer) => figure.renderers.find((r) => r.name === layer).data_source

  function drawPattern(row, elements) {
    const figure = figureNamed("pattern")
    const sll = data.metrics.sll[row], sbl = data.metrics.sbl[row]
    const places = elements.map((e) => e.x)
    const half = Math.min(Math.max(32 * (Math.max(...places) - Math.min(...places)), 720), 5000)
    const x = linspace(0, 180, 2 * Math.floor(half) + 1)
    const peak = largest(field(elements, x, 0)) / 10 ** (Math.max(sll, 0) / 20)
    const levels = (angles, order) =>
      field(elements, angles, order).map((size) => Math.max(20 * Math.log10(size / peak), data.floor))
    sourceOf(figure, "carrier").data = drawn({ x, y: levels(x, 0) })
    const orders = { first: 1, second: 2, strongest: data.strongest[row] }
    for (const [layer, order] of Object.entries(orders)) {
      const wanted = sbl > data.floor && (layer !== "strongest" || order > 2)
      sourceOf(figure, layer).data = wanted ? drawn({ x, y: levels(x, order) }) : { x: [], y: [] }
      const entry = document.querySelector(`#pattern-legend [data-layer=${layer}]`)
      entry.hidden = !wanted
      entry.lastChild.textContent = `Harmonic ±${order}`
    }
    if (data.mask) sourceOf(figure, "mask").data = drawn(mask(levels, sll))
    const lowest = Math.min(...[sll, sbl].filter((level) => level > data.floor), 0)
    const start = Math.min(Math.max(10 * Math.floor((lowest - 15) / 10), data.floor), -50)
    const end = Math.max(sll, 0) - 0.04 * start
    figure.y_range.setv({ start, end, reset_start: start, reset_end: end })
  }

  function drawSwitching(elements) {
    const boxes = elements.flatMap(({ pulses, frequency }, n) => pulses.flatMap(({ width, start }) => {
      const box = { element: n + 1, bottom: n + 0.6, top: n + 1.4, start, on_time: width, frequency }
      const wrapped = start + width > 1 + 1e-9 ? [{ ...box, left: 0, right: start + width - 1 }] : []
      return [{ ...box, left: start, right: Math.min(start + width, 1) }, ...wrapped]
    }))
    const source = sourceOf(figureNamed("switching"), "pulses")
    source.data = Object.fromEntries(source.columns().map((name) => [name, boxes.map((b) => b[name])]))
  }

  // The layers of a scatter that hold designs.
  const designLayers = (figure) =>
    figure.renderers.map((r) => r.data_source).filter((source) => source.columns().includes("row"))

  function show(row) {
    const elements = elementsOf(row)
    drawPattern(row, elements)
    drawSwitching(elements)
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
    await Promise.all([unpack(data.metrics), unpack(data.designs)])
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
