// Draws the clicked design from what views/offline/designs.py packed. The antenna's model gave the
// weights, so the only physics here is their sum.
const report = (() => {
  const page = JSON.parse(document.getElementById("data").textContent)
  let front = 0, data = page.fronts[0] // of the design on show
  const REACH = 24 // pixels from a design within which a click finds it
  const CURVES = ["carrier", "first", "strongest", "second"] // in the order of `data.orders`
  const TYPES = { f8: Float64Array, f4: Float32Array, u4: Uint32Array, u1: Uint8Array }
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

  // Where an element's own field lies in `own`, at direction i.
  const ownIndex = ({ shared, polarisations, wavenumbers }, element, polarisation, i) =>
    ((shared ? 0 : element) * polarisations + polarisation) * wavenumbers.length + i

  // In each direction, the highest over a curve's lines of |sum of weight * own field * exp(j k x)|.
  // The powers of the polarisations add.
  function field(row, curve, directions) {
    const { line_counts, term_counts, element, re, im } = data.weights
    const { wavenumbers, own, polarisations } = directions
    const x = data.positions.subarray((row * data.positions.length) / data.count)
    const [first, last] = run(line_counts, row * CURVES.length + curve)
    const [firstTerm] = run(term_counts, first)
    return wavenumbers.map((k, i) => {
      let highest = 0, start = firstTerm
      for (const count of term_counts.subarray(first, last)) {
        let power = 0
        for (let polarisation = 0; polarisation < polarisations; polarisation++) {
          let real = 0, imaginary = 0
          for (let term = start; term < start + count; term++) {
            const n = element[term], at = ownIndex(directions, n, polarisation, i)
            const cos = Math.cos(k * x[n]), sin = Math.sin(k * x[n])
            const a = own.re[at] * cos - own.im[at] * sin, b = own.re[at] * sin + own.im[at] * cos
            real += re[term] * a - im[term] * b
            imaginary += re[term] * b + im[term] * a
          }
          power += real ** 2 + imaginary ** 2
        }
        highest = Math.max(highest, power)
        start += count
      }
      return Math.sqrt(highest)
    })
  }

  // The two edges of the built arrays' band, as `estimated_band` in antenna/band.py gives them.
  function band(row, carrier) {
    const { variances, step, low, high } = data.band, { own, polarisations } = data.directions
    const elements = variances.length / data.count
    const sigmas = carrier.map((_, i) => {
      let variance = 0
      for (let n = 0; n < elements; n++) {
        for (let polarisation = 0; polarisation < polarisations; polarisation++) {
          const at = ownIndex(data.directions, n, polarisation, i)
          variance += variances[row * elements + n] * (own.re[at] ** 2 + own.im[at] ** 2)
        }
      }
      return Math.sqrt(variance / 2)
    })
    return [low, high].map((offsets) => carrier.map((size, i) => {
      const place = Math.min(size / Math.max(sigmas[i], 1e-100) / step, offsets.length - 1)
      const below = Math.floor(place), above = Math.ceil(place)
      return size + sigmas[i] * (offsets[below] + (place - below) * (offsets[above] - offsets[below]))
    }))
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
  const figureNamed = (name) => figures().find((figure) => figure.name === `${name}${front || ""}`)
  const sourceOf = (figure, layer) => figure.renderers.find((r) => r.name === layer).data_source
  const panels = () => document.querySelectorAll(".panel")
  const legendEntry = (layer) => panels()[front].querySelector(`.pattern-legend [data-layer=${layer}]`)

  function drawZones(figure, row) {
    const shading = sourceOf(figure, "zones"), [top] = shading.data.top
    shading.data = { ...shading.data, bottom: data.zones.map(({ name }) => data.metrics[name][row]) }
    for (const { name, labels } of data.zones) {
      const outline = sourceOf(figure, name), level = data.metrics[name][row]
      outline.data = { ...outline.data, y: Array.from(outline.data.y, (y) => (y < top ? level : y)) }
      legendEntry(name).lastChild.textContent = labels[row]
    }
  }

  function drawPattern(row) {
    const figure = figureNamed("pattern"), sll = data.metrics.sll[row]
    const { x } = data.directions, carrier = field(row, 0, data.directions)
    const peak = largest(carrier) / 10 ** (Math.max(sll, 0) / 20)
    const decibels = (sizes) => sizes.map((size) => Math.max(20 * Math.log10(size / peak), data.floor))
    const levels = (curve, directions = data.directions) => decibels(field(row, curve, directions))
    data.orders[row].forEach((order, curve) => {
      const layer = CURVES[curve], hidden = order === null
      sourceOf(figure, layer).data = hidden ? { x: [], y: [] } : { x, y: levels(curve) }
      const entry = legendEntry(layer)
      entry.hidden = hidden
      if (order) entry.lastChild.textContent = `Harmonic ±${order}`
    })
    if (data.mask) sourceOf(figure, "mask").data = mask(levels(0, data.mask), sll)
    if (data.band) {
      const [low, high] = band(row, carrier).map(decibels)
      sourceOf(figure, "band").data = { x, low, high }
    }
    if (data.zones.length) drawZones(figure, row)
    const [start, end] = data.limits[row]
    figure.y_range.setv({ start, end, reset_start: start, reset_end: end })
  }

  function drawLayers(figure, layers, row) {
    for (const [layer, { columns, counts }] of Object.entries(layers)) {
      const own = run(counts, row)
      const sliced = Object.entries(columns).map(([name, values]) => [name, values.slice(...own)])
      sourceOf(figureNamed(figure), layer).data = Object.fromEntries(sliced)
    }
  }

  // The layers of a scatter that hold designs.
  const designLayers = (figure) =>
    figure.renderers.map((r) => r.data_source).filter((source) => source.columns().includes("row"))

  function show(row) {
    const own = page.row_in_front[row]
    front = page.front_of[row]
    data = page.fronts[front]
    panels().forEach((panel, i) => { panel.hidden = i !== front })
    drawPattern(own)
    for (const [figure, layers] of Object.entries(data.layers)) drawLayers(figure, layers, own)
    panels()[front].querySelector("[data-layer=off]").hidden = !data.layers.excitations.off.counts[own]
    document.getElementById("download").onclick = () => download(own)
    for (const figure of figures().filter((each) => each.name.startsWith("front"))) {
      for (const source of designLayers(figure)) {
        const i = source.get("row").indexOf(row)
        if (i >= 0) sourceOf(figure, "shown").data = { x: [source.get("x")[i]], y: [source.get("y")[i]] }
      }
    }
    for (const cell of document.querySelectorAll(".design-metrics td")) {
      const name = cell.dataset.metric
      const text = page.metrics[name][row].toFixed(page.decimals[name])
      cell.textContent = text.replace("-", Number(text) ? "−" : "")
    }
    const knee = page.knees.includes(row) ? ", the knee" : ""
    document.querySelector(".design-heading h2").textContent = page.labels[row] + knee
  }

  function download(row) {
    const [name, table] = JSON.parse(new TextDecoder().decode(data.tables))[row]
    const href = URL.createObjectURL(new Blob([table], { type: "text/csv" }))
    Object.assign(document.createElement("a"), { href, download: name }).click()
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
    await unpack(page)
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
    show(page.knees[0])
  }

  start()
  return { clicked }
})()
