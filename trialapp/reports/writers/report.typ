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

// A word in pieces that each fit the width.
#let pieces(word, width, style) = {
  let (letters, span) = (word.clusters(), piece => measure(text(..style, piece)).width)
  let cut(length) = letters.chunks(length).map(array.join)
  let length = calc.max(1, int(letters.len() * (width / span(word))))
  while length > 1 and cut(length).any(piece => span(piece) > width) { length = int(0.9 * length) }
  cut(length)
}

// Text in a style, with each word broken that is wider than its place. It needs a context, which a
// table's cells share: a context or a show rule for each would take several times the memory.
#let unbroken = regex("[[!-~\\p{Latin}\\p{Greek}\\p{Cyrillic}]--\\-]{2,}")
#let wrapped(words, width: 168mm, ..style) = {
  let safe = width / style.at("size", default: text.size) // no letter is wider than its size
  if calc.max(0, ..words.split().map(str.len)) <= safe { return text(..style, words) }
  let done = 0
  text(..style, {
    for word in words.matches(unbroken) {
      if word.text.len() > safe and measure(text(..style, word.text)).width > width {
        words.slice(done, word.start)
        pieces(word.text, width, style).map(box).join()
        done = word.end
      }
    }
    words.slice(done)
  })
}

#let labelled(item, ..style) = {
  if item.label != "" { text(..style, weight: "bold", item.label + ": ") }
  wrapped(item.text, ..style)
}

#let paragraph(item) = if item.style == "code" {
  show regex("\\d+-[0-9a-f]{64}"): box // a fingerprint does not break at its hyphen
  block(width: 100%, inset: 5pt, fill: rgb("#f3f5f7"), wrapped(item.text, font: mono, size: 8.5pt))
} else if item.style == "notice" {
  block(width: 100%, inset: 6pt, spacing: 0.7em, sticky: true, fill: rgb("#fdf3dc"), stroke: (left: 2.5pt + rgb("#E69F00")), labelled(item))
} else {
  let size = (lead: 11pt, body: 10.5pt, small: 9pt).at(item.style)
  par(labelled(item, size: size, fill: if item.style == "small" { grey } else { ink }))
}

#let smaller(words, width) = if words != "" {
  linebreak() + wrapped(words, width: width, size: 8pt, fill: grey)
}

// An axis has the places of no effect and of any margin, as shares of the width, and the labels
// that meet at the first.
#let sides((neutral, _, labels)) = box(width: 100%, height: 15pt, {
  set text(size: 6.5pt, fill: grey)
  set par(leading: 0.3em)
  place(dx: neutral * 100% - 42pt, box(width: 40pt, align(right, labels.first())))
  place(dx: neutral * 100% + 2pt, box(width: 40pt, labels.last()))
  place(dx: neutral * 100%, line(angle: 90deg, length: 20pt, stroke: 0.5pt + grey))
})

#let interval((neutral, margin, _), row) = box(width: 100%, height: 16pt, {
  for (at, dash) in ((neutral, "solid"), (margin, "dashed")).filter(mark => mark.first() != none) {
    let stroke = (paint: grey, thickness: 0.5pt, dash: dash)
    place(dx: at * 100%, dy: -4pt, line(angle: 90deg, length: 24pt, stroke: stroke))
  }
  if row.interval != none {
    let ((at, low, high), colour) = (row.interval, rgb(report.looks.at(row.status).colour))
    place(dx: low * 100%, dy: 8pt, line(length: (high - low) * 100%, stroke: 1.3pt + colour))
    place(dx: at * 100% - 2.5pt, dy: 5.5pt, square(size: 5pt, fill: colour))
  }
})

#let cell(column, value, width) = if column.style == "status" {
  let look = report.looks.at(value)
  [#text(font: mono, fill: rgb(look.colour), look.sign)~#upper(value.first())#value.slice(1)]
} else if column.style == "strong" {
  wrapped(value, width: width, weight: "bold")
} else {
  wrapped(value, width: width)
}

#let tabulated(item) = {
  let count = item.columns.len()
  let total = item.columns.map(column => column.width).sum()
  let widths = item.columns.map(column => 174mm * column.width / total - 7pt)
  let ruled = table.hline(stroke: 0.4pt + rule)
  set text(size: 9.5pt)
  set par(leading: 0.45em)
  context table(
    columns: item.columns.map(column => column.width * 1fr) + (0pt,),
    stroke: none,
    inset: (x: 3.5pt, y: 4pt),
    table.header(
      ..item.columns.zip(widths).map(((column, width)) => if column.style == "interval" { sides(item.axis) } else {
        text(size: 9pt, weight: "bold", fill: grey, column.title) + smaller(column.sub, width)
      }),
      [],
      table.hline(stroke: 0.7pt + grey),
    ),
    ..for row in item.rows {
      let part = table.cell.with(breakable: row.breakable)
      let across = 168mm - widths.first()
      let (first, ..others) = item.columns.zip(row.cells, widths).enumerate().map(((i, (column, value, width))) => {
        if column.style == "interval" { interval(item.axis, row) } else { cell(column, value, width) }
        smaller(row.subs.at(i, default: ""), width)
      })
      let lines = (others.map(part),)
      if row.title != "" {
        let name = wrapped(row.title, width: across, weight: "bold")
        lines.insert(0, (part(colspan: count - 1, inset: (bottom: 1pt), name),))
      }
      if row.details.len() > 0 {
        let details = wrapped(row.details.join("\n"), width: across, size: 8.5pt, fill: grey)
        lines.push((part(colspan: count - 1, inset: (top: 2pt), details),))
      }
      // An empty last cell spans the row's title and details, which keeps them all on one page.
      (part(first), ..lines.first(), part(rowspan: lines.len(), inset: 0pt)[])
      for more in lines.slice(1) { (part[], ..more) }
      (ruled,)
    },
  )
}

#title(context wrapped(report.title, size: 20pt))
#text(fill: grey, report.subtitle)

#for section in report.sections {
  if section.new_page { pagebreak(weak: true) }
  heading(level: 1, context wrapped(section.title))
  for item in section.blocks {
    if item.kind == "heading" {
      heading(level: 2, context wrapped(item.text))
    } else if item.kind == "text" {
      context paragraph(item)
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
