// Draws the clicked design from what views/offline/designs.py packed. The antenna's model gave the
// weights, so the only physics here is their sum.
const report = (() => {
  const page = JSON.parse(document.getElementById("data").textContent)
  let front = 0, data = page.fronts[0] // of the design on show
  const REACH = 24 // pixels from a design within which a click finds it
  const TYPES = { f8: Float64Array, f4: Float32Array, u4: Uint32Array, i4: Int32Array, u1: Uint8Array }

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
  const ownIndex = ({ shared, polarisations, size }, element, polarisation, i) =>
    ((shared ? 0 : element) * polarisations + polarisation) * size + i

  // A curve's spectral components. Each lists its elements' coordinates and weights.
  function linesOf(row, curve) {
    const { component_counts, term_counts, element, re, im } = data.weights
    const coordinates = data.coordinates.subarray((row * data.coordinates.length) / data.count)
    const [first, last] = run(component_counts, row * data.curves.length + curve)
    let [term] = run(term_counts, first)
    return Array.from(term_counts.subarray(first, last), (length) => Array.from({ length }, () => {
      const n = element[term]
      return { n, x: coordinates[2 * n], y: coordinates[2 * n + 1], re: re[term], im: im[term++] }
    }))
  }

  // |sum over terms of (re + j im) * own field| at direction i. The powers of the polarisations add.
  function summed(terms, re, im, directions, i) {
    const { own, polarisations } = directions
    let power = 0
    for (let polarisation = 0; polarisation < polarisations; polarisation++) {
      let real = 0, imaginary = 0
      for (let t = 0; t < terms.length; t++) {
        const at = ownIndex(directions, terms[t].n, polarisation, i)
        real += re[t] * own.re[at] - im[t] * own.im[at]
        imaginary += re[t] * own.im[at] + im[t] * own.re[at]
      }
      power += real ** 2 + imaginary ** 2
    }
    return Math.sqrt(power)
  }

  // In each direction, the components' highest |sum of weight * own field * exp(j k . r)|.
  function field(components, directions) {
    const { kx, ky, size } = directions, highest = new Float64Array(size)
    for (const terms of components) {
      const re = new Float64Array(terms.length), im = re.slice()
      for (let i = 0; i < size; i++) {
        terms.forEach((term, t) => {
          const lead = kx[i] * term.x + ky[i] * term.y, cos = Math.cos(lead), sin = Math.sin(lead)
          re[t] = term.re * cos - term.im * sin
          im[t] = term.re * sin + term.im * cos
        })
        highest[i] = Math.max(highest[i], summed(terms, re, im, directions, i))
      }
    }
    return highest
  }

  // The same on the maps' grid, row by row. Elements with one x and one pattern are summed first.
  function fieldOnGrid(components) {
    const { wavenumbers, shared, size } = data.maps, side = wavenumbers.length
    const highest = new Float64Array(size)
    for (const terms of components) {
      const byX = new Map()
      for (const term of terms) {
        const key = shared ? term.x : term.n
        byX.set(key, [...(byX.get(key) ?? []), term])
      }
      const columns = [...byX.values()], heads = columns.map(([head]) => head)
      const [cos, sin] = [Math.cos, Math.sin].map((f) => heads.map(({ x }) => wavenumbers.map((k) => f(k * x))))
      const re = new Float64Array(heads.length), im = re.slice(), a = re.slice(), b = re.slice()
      wavenumbers.forEach((ky, j) => {
        columns.forEach((column, c) => {
          a[c] = b[c] = 0
          for (const term of column) {
            a[c] += term.re * Math.cos(ky * term.y) - term.im * Math.sin(ky * term.y)
            b[c] += term.re * Math.sin(ky * term.y) + term.im * Math.cos(ky * term.y)
          }
        })
        for (let i = 0, at = j * side; i < side; i++, at++) {
          for (let c = 0; c < heads.length; c++) {
            re[c] = a[c] * cos[c][i] - b[c] * sin[c][i]
            im[c] = a[c] * sin[c][i] + b[c] * cos[c][i]
          }
          highest[at] = Math.max(highest[at], summed(heads, re, im, data.maps, at))
        }
      })
    }
    return highest
  }

  const decibels = (sizes, peak) => sizes.map((size) => Math.max(20 * Math.log10(size / peak), data.floor))

  // The two edges of the built arrays' band, as `estimated_band` in antenna/band.py gives them.
  function band(row, beam, directions) {
    const { variances, step, low, high } = data.band, { own, polarisations } = directions
    const elements = variances.length / data.count
    const sigmas = beam.map((_, i) => {
      let variance = 0
      for (let n = 0; n < elements; n++) {
        for (let polarisation = 0; polarisation < polarisations; polarisation++) {
          const at = ownIndex(directions, n, polarisation, i)
          variance += variances[row * elements + n] * (own.re[at] ** 2 + own.im[at] ** 2)
        }
      }
      return Math.sqrt(variance / 2)
    })
    return [low, high].map((offsets) => beam.map((magnitude, i) => {
      const index = Math.min(magnitude / Math.max(sigmas[i], 1e-100) / step, offsets.length - 1)
      const below = Math.floor(index), above = Math.ceil(index)
      return magnitude + sigmas[i] * (offsets[below] + (index - below) * (offsets[above] - offsets[below]))
    }))
  }

  function mask({ shape, outline }, levels, sll) {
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
  const inPanel = (selector) => panels()[front].querySelectorAll(selector)
  const legendEntry = (layer) => inPanel(`.pattern-legend [data-layer=${layer}]`)[0]

  function drawPattern(figure, { of_design, distinct }, row) {
    const directions = distinct[of_design[row]], { x } = directions, peak = data.peaks[row]
    const sidelobes = data.sidelobe_levels.subarray(row * data.beams)
    const levels = (curve, at) => decibels(field(linesOf(row, curve), at), peak)
    // The beams' curves come first, and keep their labels.
    data.curves.forEach((layer, curve) => {
      const hidden = !data.harmonics[row][curve].length
      sourceOf(figure, layer).data = hidden ? { x: [], y: [] } : { x, y: levels(curve, directions) }
      if (curve < data.beams) return
      legendEntry(layer).hidden = hidden
      if (!hidden) legendEntry(layer).lastChild.textContent = data.labels[row][curve - data.beams]
    })
    for (const [layer, wanted] of Object.entries(data.masks)) {
      sourceOf(figure, layer).data = mask(wanted, levels(wanted.beam, wanted), sidelobes[wanted.beam])
    }
    if (data.band) {
      const firstBeam = field(linesOf(row, 0), directions)
      const [low, high] = band(row, firstBeam, directions).map((edge) => decibels(edge, peak))
      sourceOf(figure, "band").data = { x, low, high }
    }
    if (directions.title) {
      const level = sourceOf(figure, "mask")
      level.data = { ...level.data, y: [sidelobes[0], sidelobes[0]] }
      figure.title.text = directions.title
      figure.below[0].axis_label = directions.label
    }
    const [start, end] = data.limits[row]
    figure.y_range.setv({ start, end, reset_start: start, reset_end: end })
  }

  function drawMap(figure, row, harmonic) {
    const { cosines, marks } = data.maps, side = cosines.length, step = cosines[1] - cosines[0]
    const [title, x, y, u = [], v = []] = marks[row].harmonics[harmonic] ?? ["No sidebands", [], []]
    // A curve's harmonics have equally many components, which follow each other.
    const curve = data.harmonics[row].findIndex((own) => own.includes(harmonic))
    const own = data.harmonics[row][curve] ?? [harmonic], all = curve < 0 ? [] : linesOf(row, curve)
    const each = all.length / own.length, first = own.indexOf(harmonic) * each
    const components = all.slice(first, first + each)
    const levels = decibels(fieldOnGrid(components), data.peaks[row])
    const isSeen = (at) => Math.hypot(cosines[at % side], cosines[Math.floor(at / side)]) <= 1
    const pixels = levels.map((level, at) => (isSeen(at) ? level : NaN))
    const image = Bokeh.require("core/util/ndarray").ndarray(pixels, { dtype: "float64", shape: [side, side] })
    const corner = [-1 - step / 2], span = [2 + step]
    sourceOf(figure, "levels").data = { image: [image], x: corner, y: corner, dw: span, dh: span }
    sourceOf(figure, "peak").data = { x, y }
    sourceOf(figure, "steering").data = { x: u, y: v }
    // A zone's layers are named after it, and show only on the harmonics that it covers.
    for (const renderer of figure.renderers) {
      const covered = data.maps.zones[renderer.name?.split("_")[0]]
      if (covered) renderer.visible = covered.includes(harmonic)
    }
    const [low, high] = marks[row].scale
    figure.renderers.find((r) => r.name === "levels").glyph.color_mapper.setv({ low, high })
    figure.title.text = title
  }

  // The reader's choice of a second map lasts while the designs have that harmonic.
  function drawMaps(row) {
    const { harmonics: marked, strongest, scale } = data.maps.marks[row], [choice] = inPanel("select")
    const [first, ...beams] = data.harmonics[row].slice(0, data.beams).flat()
    const sidebands = data.harmonics[row].slice(data.beams).flat()
    sidebands.sort((a, b) => Math.abs(a) - Math.abs(b) || b - a)
    const title = (h) => (h === "strongest" ? "Strongest" : marked[h][0].split(":")[0])
    const option = (h) => new Option(title(h), h, false, String(h) === choice.value)
    choice.replaceChildren(...[...beams, "strongest", ...sidebands].map(option))
    choice.onchange = () =>
      drawMap(figureNamed("sideband_map"), row, choice.value === "strongest" ? strongest : +choice.value)
    choice.onchange()
    drawMap(figureNamed("carrier_map"), row, first)
    const [ends] = inPanel(".map-legend .scale")
    ends.firstChild.textContent = String(scale[0]).replace("-", "−")
    ends.lastChild.textContent = `${scale[1]} dB`
  }

  // `colored` names the column that gives the colour, if the layers have none of their own.
  function drawLayers(figure, layers, row, colored) {
    for (const [layer, { columns, counts }] of Object.entries(layers)) {
      const own = run(counts, row), source = sourceOf(figure, layer), drawn = { ...source.data }
      for (const [name, values] of Object.entries(columns)) drawn[name] = values.slice(...own)
      if (colored && drawn.color) drawn.color = drawn[colored]
      source.data = drawn
    }
  }

  function drawDesign(row) {
    const { aperture, ...others } = data.layers
    for (const [name, cuts] of Object.entries(data.cuts)) drawPattern(figureNamed(name), cuts, row)
    if (data.maps) drawMaps(row)
    for (const [name, layers] of Object.entries(others)) drawLayers(figureNamed(name), layers, row)
    for (const quantity of Object.keys(aperture?.elements.columns ?? {})) {
      const figure = figureNamed(`aperture_${quantity}`)
      if (figure) drawLayers(figure, aperture, row, quantity)
    }
    for (const entry of inPanel("[data-layer=off]")) entry.hidden = !(aperture ?? others.excitations).off.counts[row]
    for (const [name, labels] of Object.entries(data.zones)) {
      for (const entry of inPanel(`[data-layer=${name}]`)) entry.lastChild.textContent = labels[row]
      legendEntry(name).hidden = Object.keys(data.cuts).every((cut) => !others[cut][name].counts[row])
    }
  }

  // The layers of a scatter that hold designs.
  const designLayers = (figure) =>
    figure.renderers.map((r) => r.data_source).filter((source) => source.columns().includes("row"))

  function show(row) {
    const own = page.packed_row_of[row]
    front = page.front_of[row]
    data = page.fronts[front]
    panels().forEach((panel, i) => { panel.hidden = i !== front })
    drawDesign(own)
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
    let nearest = null, least = Infinity, isHit = false
    for (const source of designLayers(figure)) {
      const x = source.get("x"), y = source.get("y")
      source.get("row").forEach((row, i) => {
        const distance = Math.hypot((x[i] - event.x) * across, (y[i] - event.y) * up)
        isHit ||= distance < REACH
        if (distance < least && page.packed_row_of[row] >= 0) [nearest, least] = [row, distance]
      })
    }
    if (isHit) show(nearest)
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
