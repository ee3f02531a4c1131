# The first picture of --watch from sweep `from` on, as an SVG of an 80 x 24 terminal.
/^sweep / { if ($2 >= from) frames++ }
frames == 1 {
  gsub(/&/, "\\&amp;")
  gsub(/</, "\\&lt;")
  lines = lines sprintf("<text x=\"10\" y=\"%d\">%s</text>\n", 19 * ++count + 4, $0)
}
END {
  print "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"744\" height=\"470\" xml:space=\"preserve\">"
  print "<style>text{font:15px monospace;fill:#eee;white-space:pre}</style>"
  print "<rect width=\"100%\" height=\"100%\" rx=\"6\" fill=\"#1c2128\"/>"
  print lines "</svg>"
  exit count == 0
}
