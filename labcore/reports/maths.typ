// Formulas. Each arrives as a string of Typst maths, written by pandoc.

#import "style.typ": margin

#let plain(body) = if body.has("text") { body.text } else if body.has("child") {
  plain(body.child)
} else if body.has("body") { plain(body.body) } else { "" }

// The number of one row among several: it takes no room, and is drawn at the right margin.
#let row-number(tag) = box(width: 0pt, context {
  set align(left)
  let shown = text(font: "Libertinus Serif", size: 11pt, plain(tag))
  let width = measure(shown).width
  move(dx: page.width - margin.x - here().position().x - width, box(width: width, shown))
})

#let colour(name) = if name.match(regex("^#[0-9a-fA-F]{6}$")) != none { rgb(name) } else {
  let named = (
    red: "d00000", green: "008000", blue: "0000d0", orange: "e07000", purple: "800080",
    magenta: "c000c0", violet: "8000c0", cyan: "00a0b0", teal: "008080", brown: "a0522d",
    gray: "808080", grey: "808080",
  )
  rgb(named.at(lower(name), default: "000000"))
}

#let boxed(body) = context {
  let inside = text(top-edge: "bounds", bottom-edge: "bounds", $display(body)$)
  let depth = measure([#box(height: 50cm)#inside]).height - 50cm
  box(stroke: 0.5pt, inset: 4pt, baseline: depth + 4pt, inside)
}

// Pandoc writes a matrix of one column as a vector.
#let bare(matrix) = {
  let rows = if matrix.has("rows") { matrix.rows } else { matrix.children.map(cell => (cell,)) }
  math.mat(delim: none, ..rows)
}

#let helpers = (
  std: none, // the one way from maths to the rest of Typst
  bare: bare,
  boxed: boxed,
  coloured: (name, body) => text(fill: colour(plain(name)), body),
  enlarged: (percent, body) => math.stretch(body, size: float(plain(percent)) * 1.1%),
  numbered: row-number,
  relation: body => math.class("relation", body),
  stacked: body => box(baseline: 50% - 0.25em, math.equation(block: true, body)),
  strut: body => box(width: 0pt, hide($body$)),
  unseen: hide,
)

#let evaluated(source) = eval(source, mode: "math", scope: helpers)

// A short formula is not split between two lines.
#let maths(source) = context {
  let equation = evaluated(source)
  if measure(equation).width < 4cm { box(equation) } else { equation }
}

#let displayed(source, tag) = block(width: 100%, above: 1.1em, below: 1.1em, layout(size => {
  let body = evaluated(source).body
  let equation = math.equation(block: true, body)
  let has-numbers = tag != none or source.contains("numbered(")
  let room = size.width - if has-numbers { 2.6em.to-absolute() } else { 0pt }
  let width = measure(equation).width
  let has-rows = source.contains("\\\n")
  let fitted = if width <= room { equation } else if has-rows or width * 0.8 <= room {
    set text(size: 1em * (room / width))
    equation
  } else {
    // Only inline maths breaks across lines.
    set par(justify: false, leading: 0.9em)
    layout(_ => $display(body)$)
  }
  // Stay centred on the page unless the number is in the way.
  let side = size.width - room
  let left-side = if width <= room - side { side } else { 0pt }
  grid(
    columns: (left-side, 1fr, side),
    align: (left, center + horizon, right + horizon),
    [], fitted, if tag != none { box(width: measure(tag).width, tag) },
  )
}))
