// Lays out the blocks of pdf.py. They arrive as JSON, and a string is never read as markup or code.
#let doc = json(bytes(sys.inputs.document))

#let (ink, muted, rule, accent, soft) = ("#16303a", "#536872", "#d5dfe3", "#0b6e86", "#e9f3f5").map(rgb)
#let strong-of = (green: "#17795a", yellow: "#e9bd2c", orange: "#ee8f3a", red: "#b93129", uncertain: "#b8c4c9")
#let soft-of = (green: "#e3f3ec", yellow: "#fdf5d8", orange: "#fdecdc", red: "#fbe9e7", uncertain: "#eef1f2")
#let signs = (green: "✓", yellow: "↓", orange: "↑", red: "×", uncertain: "?")
#let shades = ("#f6d5cf", "#f6d5cf", "#fae6dd", "#fae6dd", "#fbf3e4", "#eef5f1", "#d3ebe6", "#d3ebe6", "#aedbd6", "#aedbd6")

#set document(title: doc.title)
#set text(font: "Inter", size: 9pt, fill: ink, lang: doc.language, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set block(spacing: 0.95em)
#set strong(delta: 200)
#set page(
  paper: "a4",
  margin: (x: 17mm, top: 15mm, bottom: 18mm),
  footer: context {
    set text(7pt, muted)
    grid(columns: (1fr, auto), gutter: 2em, doc.footer, counter(page).display("1 / 1", both: true))
  },
)
#show heading: set text(weight: 600)
#show heading.where(level: 1): set text(18pt)
#show heading.where(level: 2): set text(11pt, accent)
#show heading.where(level: 2): set block(above: 1.35em, below: 0.7em)
#show heading.where(level: 3): set text(9pt)
#show heading.where(level: 3): set block(above: 1.2em, below: 0.6em)

// Our own words name quantities as B_MSY. Users' words do not pass through this.
#let terms(words) = {
  show "_MSY": sub(typographic: false, size: 0.7em, baseline: 0.15em)[MSY]
  words
}
#let small(words) = text(7.5pt, muted, words)

// Each colour has a sign too.
#let mark(colour, sign: none, size: 1.25em) = box(baseline: 22%, circle(
  width: size, inset: 0pt, fill: rgb(strong-of.at(colour)),
  align(center + horizon, text(size * 0.68, if colour in ("green", "red") { white } else { ink }, weight: 600,
    if sign == none { signs.at(colour) } else { sign })),
))

#let trend(cell) = box(width: 18mm, height: 4mm, {
  let at(point) = (point.at(0) * 18mm, point.at(1) * 4mm)
  place(line(start: at((0, cell.reference)), end: at((1, cell.reference)), stroke: (paint: muted, thickness: 0.3pt, dash: "dotted")))
  place(curve(stroke: accent + 0.7pt, curve.move(at(cell.trend.first())), ..cell.trend.map(each => curve.line(at(each)))))
})

#let table-cell(cell) = {
  if type(cell) == str { return cell }
  if "trend" in cell { return trend(cell) }
  let body = if cell.at("bold", default: false) { strong(cell.text) } else { cell.text }
  if "detail" in cell { body += linebreak() + text(0.92em, muted, cell.detail) }
  if "colour" in cell {
    body = grid(columns: 2, gutter: 0.45em, align: horizon, mark(cell.colour, sign: cell.at("sign", default: none)), body)
  }
  if "shade" in cell { table.cell(fill: rgb(shades.at(cell.shade)), body) } else { body }
}

#let draw(item) = {
  let kind = item.kind
  if kind == "title" {
    grid(
      columns: (1fr, auto), gutter: 1em, align: horizon,
      text(8pt, accent, weight: 600, tracking: 0.05em, upper(item.kicker)),
      item.stamps.map(stamp => box(inset: (x: 6pt, y: 3.5pt), radius: 8pt, fill: if stamp.firm { accent } else { rgb(soft-of.yellow) },
        text(7.5pt, if stamp.firm { white } else { ink }, weight: 600, stamp.text))).join(h(4pt)),
    )
    block(above: 0.9em, below: 0.9em, heading(level: 1, item.text))
    block(width: 100%, inset: (bottom: 0.8em), stroke: (bottom: accent + 1pt), small(item.detail))
  } else if kind == "heading" {
    heading(level: item.level, terms(item.text))
  } else if kind == "text" {
    par(if item.small { small(terms(item.text)) } else if item.bold { strong(terms(item.text)) } else { terms(item.text) })
  } else if kind == "list" {
    list(spacing: 0.65em, tight: false, ..item.items.map(terms))
  } else if kind == "answer" {
    let lead = text(12pt, weight: 600, terms(item.text))
    block(width: 100%, inset: 10pt, radius: 5pt, breakable: false,
      fill: if item.colour == none { soft } else { rgb(soft-of.at(item.colour)) }, {
      if item.colour == none { par(lead) } else { grid(columns: 2, gutter: 8pt, align: horizon, mark(item.colour, size: 16pt), lead) }
      for each in item.lines { par(terms(each)) }
      for each in item.quoted { par(each) }
    })
  } else if kind == "caution" {
    block(width: 100%, inset: (x: 10pt, y: 6pt), radius: 5pt, fill: rgb(soft-of.yellow),
      grid(columns: 2, gutter: 7pt, align: horizon, mark("yellow", sign: "!"), terms(item.text)))
  } else if kind == "stats" {
    grid(columns: (1fr,) * item.items.len(), gutter: 7pt, ..item.items.map(each => grid.cell(
      inset: 7pt, stroke: rule + 0.6pt,
      stack(spacing: 5pt, small(terms(each.label)), text(13pt, weight: 600, each.value), ..if each.detail != "" { (small(terms(each.detail)),) }),
    )))
  } else if kind == "charts" {
    block(breakable: false, above: 1.3em, grid(
      columns: (1fr,) * item.across, column-gutter: 14pt, row-gutter: 5pt,
      ..(each => strong(terms(each.title)), each => image(bytes(each.svg), format: "svg", width: 100%, alt: each.alt), each => small(terms(each.caption)))
        .map(part => item.charts.map(part) + ([],) * (item.across - item.charts.len())).flatten(),
    ))
  } else if kind == "table" {
    set text(if item.columns.len() > 8 { 7.3pt } else { 8pt }, number-width: "tabular")
    show table.cell: each => if item.columns.at(each.x).wraps { set text(number-width: "proportional"); each } else { each }
    terms(block(breakable: item.rows.len() > 25, table(
      columns: item.columns.map(each => if each.share == 0 { auto } else { each.share * 1fr }),
      align: (x, y) => (if item.columns.at(x).wraps { left } else { right }) + (if y == 0 { bottom } else { horizon }),
      inset: (x: 4pt, y: 3.3pt),
      stroke: (x, y) => (bottom: if y == 0 { muted + 0.6pt } else { rule + 0.4pt }),
      table.header(..item.columns.map(each => text(0.94em, muted, weight: 600, each.title))),
      ..item.rows.flatten().map(table-cell),
    )))
    if item.note != "" { block(above: 0.6em, small(terms(item.note))) }
  } else if kind == "facts" {
    set text(8pt)
    grid(columns: (auto, 1fr), column-gutter: 12pt, row-gutter: 0.7em, ..item.items.map(((name, value)) => (text(muted, name), value)).flatten())
  } else if kind == "contents" {
    outline(title: none, target: heading.where(level: 2))
  } else if kind == "page" {
    // Shrinks until it fits, so that no language, name or number of warnings can add a page.
    pagebreak(weak: true)
    layout(room => {
      let laid(factor) = block(width: room.width / factor, item.blocks.map(draw).join())
      let factor = 1.0
      let height = measure(laid(factor)).height
      while height * factor > room.height {
        factor *= calc.min(0.98, calc.sqrt(room.height / (height * factor)))
        height = measure(laid(factor)).height
      }
      place(top + left, scale(factor * 100%, origin: top + left, reflow: true, box(width: room.width / factor, height: height, laid(factor))))
    })
  }
}

#doc.blocks.map(draw).join()
