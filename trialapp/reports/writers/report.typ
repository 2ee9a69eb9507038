// The PDF's layout. All of its text arrives as JSON strings, which Typst never reads as markup.
#let report = json(bytes(sys.inputs.report))
#let (ink, grey, rule, accent) = ("#1f2933", "#52606d", "#d5d9de", "#005a8c").map(rgb)
#let alarm = rgb("#b3261e")
#let mono = "DejaVu Sans Mono"

#set document(title: report.title, description: report.subtitle)
#set text(font: "Libertinus Serif", size: 10.5pt, fill: ink, lang: "en", region: "GB", ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 22mm, bottom: 20mm),
  header: if report.closed {
    block(width: 100%, inset: 4pt, stroke: 1pt + alarm, align(center, text(fill: alarm, weight: "bold", report.mark)))
  } else {
    align(right, text(size: 8.5pt, fill: grey, report.mark))
  },
  footer: context text(size: 8.5pt, fill: grey)[
    #report.short_title, as of #report.when #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#show heading.where(level: 1): set text(size: 14pt, fill: accent)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.7em)

// A word too long for its column may break between any two letters.
#let wrapped(words, longest: 60) = {
  let pattern = "[!-~\\p{Latin}\\p{Greek}\\p{Cyrillic}]{" + str(longest) + ",}"
  if words.len() < longest { return words }
  show regex(pattern): word => word.text.clusters().map(box).join()
  words
}

#let paragraph(item) = if item.style == "code" {
  block(width: 100%, inset: 5pt, fill: rgb("#f3f5f7"), text(font: mono, size: 8.5pt, wrapped(item.text, longest: 85)))
} else if item.style == "notice" {
  block(width: 100%, inset: 6pt, spacing: 0.7em, sticky: true, fill: rgb("#fdf3dc"), stroke: (left: 2.5pt + rgb("#E69F00")), wrapped(item.text))
} else {
  let size = (lead: 12pt, body: 10.5pt, small: 9pt).at(item.style)
  par(text(size: size, fill: if item.style == "small" { grey } else { ink }, wrapped(item.text)))
}

#let cell(column, value, letters) = if column.style == "status" {
  let look = report.looks.at(value)
  [#text(font: mono, fill: rgb(look.colour), look.sign)~#upper(value.first())#value.slice(1)]
} else if column.style == "figure" {
  text(size: 15pt, weight: "bold", value)
} else {
  set text(weight: "bold") if column.style == "strong"
  if column.style == "number" { box(value) } else { wrapped(value, longest: letters) }
}

#let tabulated(item) = {
  let count = item.columns.len()
  let total = item.columns.map(column => column.width).sum()
  // About as many letters as fit in each column.
  let letters = item.columns.map(column => calc.max(10, int(85 * column.width / total)))
  let line = table.hline(stroke: 0.4pt + rule)
  set text(size: 9.5pt)
  table(
    columns: item.columns.map(column => column.width * 1fr),
    align: item.columns.map(column => if column.style == "number" { right } else { left }),
    stroke: none,
    inset: (x: 3.5pt, y: 4pt),
    table.header(
      ..item.columns.map(column => text(size: 9pt, weight: "bold", fill: grey, column.title)),
      table.hline(stroke: 0.7pt + grey),
    ),
    ..for row in item.rows {
      // A row stays on one page with its details, unless it could be longer than a page.
      let whole = (..row.cells, ..row.details).map(str.len).sum() < 1200
      let rows = if row.details.len() > 0 { 2 } else { 1 }
      for (i, value) in row.cells.enumerate() {
        let shown = cell(item.columns.at(i), value, letters.at(i))
        (table.cell(rowspan: if i == 0 { rows } else { 1 }, breakable: not whole, shown),)
      }
      if rows == 2 {
        let details = text(size: 8.5pt, fill: grey, wrapped(row.details.join("\n")))
        (table.cell(colspan: count - 1, align: left, inset: (top: 1pt), breakable: not whole, details),)
      }
      (line,)
    },
  )
}

#title(text(size: 20pt, wrapped(report.title, longest: 36)))
#text(fill: grey, report.subtitle)

#for section in report.sections {
  if section.new_page { pagebreak(weak: true) }
  heading(level: 1, wrapped(section.title))
  for item in section.blocks {
    if item.kind == "heading" {
      heading(level: 2, item.text)
    } else if item.kind == "text" {
      paragraph(item)
    } else if item.kind == "table" {
      tabulated(item)
    } else {
      for (i, svg) in item.pictures.enumerate() {
        let last = i + 1 == item.pictures.len()
        block(sticky: last, image(bytes(svg), format: "svg", width: 100%, alt: item.alt))
      }
    }
  }
}
