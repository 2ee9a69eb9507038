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

// A word that is wider than its place may break between any two letters.
#let wrapped(words, width: 168mm) = context {
  let shortest = int(width / text.size)
  if words.len() < shortest { return words }
  let letter = "[[!-~\\p{Latin}\\p{Greek}\\p{Cyrillic}]--\\-]"
  show regex(letter + "{" + str(calc.max(shortest, 2)) + ",}"): word => context {
    if measure(word).width > width { word.text.clusters().map(box).join() } else { word }
  }
  words
}

#let paragraph(item) = if item.style == "code" {
  show regex("\\d+-[0-9a-f]{64}"): box // a fingerprint does not break at its hyphen
  block(width: 100%, inset: 5pt, fill: rgb("#f3f5f7"), text(font: mono, size: 8.5pt, wrapped(item.text)))
} else if item.style == "notice" {
  block(width: 100%, inset: 6pt, spacing: 0.7em, sticky: true, fill: rgb("#fdf3dc"), stroke: (left: 2.5pt + rgb("#E69F00")), wrapped(item.text))
} else {
  let size = (lead: 12pt, body: 10.5pt, small: 9pt).at(item.style)
  par(text(size: size, fill: if item.style == "small" { grey } else { ink }, wrapped(item.text)))
}

#let cell(column, value, width) = if column.style == "status" {
  let look = report.looks.at(value)
  [#text(font: mono, fill: rgb(look.colour), look.sign)~#upper(value.first())#value.slice(1)]
} else if column.style == "figure" {
  text(size: 15pt, weight: "bold", value)
} else {
  set text(weight: "bold") if column.style == "strong"
  wrapped(value, width: width)
}

#let tabulated(item) = {
  let count = item.columns.len()
  let total = item.columns.map(column => column.width).sum()
  let widths = item.columns.map(column => 174mm * column.width / total - 7pt)
  let line = table.hline(stroke: 0.4pt + rule)
  set text(size: 9.5pt)
  table(
    columns: item.columns.map(column => column.width * 1fr) + (0pt,),
    stroke: none,
    inset: (x: 3.5pt, y: 4pt),
    table.header(
      ..item.columns.map(column => text(size: 9pt, weight: "bold", fill: grey, column.title)),
      [],
      table.hline(stroke: 0.7pt + grey),
    ),
    ..for row in item.rows {
      let part = table.cell.with(breakable: row.breakable)
      let across = 168mm - widths.first()
      let (first, ..others) = item.columns.zip(row.cells, widths).map(parts => cell(..parts))
      let lines = (others.map(part),)
      if row.title != "" {
        let name = text(weight: "bold", wrapped(row.title, width: across))
        lines.insert(0, (part(colspan: count - 1, inset: (bottom: 1pt), name),))
      }
      if row.details.len() > 0 {
        let details = text(size: 8.5pt, fill: grey, wrapped(row.details.join("\n"), width: across))
        lines.push((part(colspan: count - 1, inset: (top: 2pt), details),))
      }
      // An empty last cell spans the row's title and details, which keeps them all on one page.
      (part(first), ..lines.first(), part(rowspan: lines.len(), inset: 0pt)[])
      for more in lines.slice(1) { (part[], ..more) }
      (line,)
    },
  )
}

#title(text(size: 20pt, wrapped(report.title)))
#text(fill: grey, report.subtitle)

#for section in report.sections {
  if section.new_page { pagebreak(weak: true) }
  heading(level: 1, wrapped(section.title))
  for item in section.blocks {
    if item.kind == "heading" {
      heading(level: 2, wrapped(item.text))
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
