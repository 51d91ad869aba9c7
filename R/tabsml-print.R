#' @export
print.tabsml <- function(x, ...) {
  writeLines(paste("TabsML file with", counted(length(x), "table")))
  for (table in x) {
    writeLines("")
    print(table, ...)
  }
  invisible(x)
}

#' @rdname readTabsML
#' @export
print.tabsml_table <- function(x, ..., digits = 4) {
  columns <- x$colLayout$index[x$colLayout$kind == "line"]
  columns <- columns[!x$cols$hidden[columns]]
  stubs <- stub_lines(x)
  texts <- cell_texts(x, digits)[stubs$row, columns, drop = FALSE]
  texts[is.na(texts)] <- ""
  texts <- rbind(matrix(one_line(x$cols$text[columns]), nrow = 1), texts)
  spans <- column_spans(group_paths(x$colLayout)[columns])
  widths <- column_widths(texts, spans)

  stub_width <- max(0, text_width(stubs$text))
  padded <- matrix(pad(texts, rep(widths, each = nrow(texts)), 1), nrow(texts))
  grid <- paste0(pad(c("", stubs$text), stub_width, 0), "  ", apply(padded, 1, paste, collapse = "  "))
  banners <- vapply(spans, FUN.VALUE = "", function(level) {
    paste(
      c(strrep(" ", stub_width), pad(level$text, span_widths(level, widths), 0.5, level$fill)),
      collapse = "  "
    )
  })
  width <- max(text_width(grid))
  writeLines(trimws(
    which = "right",
    c(
      paste0("Table ", x$id, if (!is.na(x$title)) paste0(": ", x$title)),
      border_lines(x$borders, "header", width),
      banners,
      grid[1],
      strrep("-", width),
      grid[-1],
      border_lines(x$borders, "footer", width)
    )
  ))
  invisible(x)
}

one_line <- function(text) ifelse(is.na(text), "", gsub("\\s+", " ", text))

text_width <- function(text) nchar(text, "width")

# `before` is the share of the padding that goes before the text.
pad <- function(text, width, before, fill = " ") {
  room <- pmax(width - text_width(text), 0)
  paste0(strrep(fill, floor(room * before)), text, strrep(fill, room - floor(room * before)))
}

# The left margin: a line for each group, break and visible row, with the row's index if it is one.
stub_lines <- function(x) {
  layout <- x$rowLayout
  is_titled <- layout$kind == "group" & nzchar(one_line(layout$text))
  open <- logical()
  indents <- integer(nrow(layout))
  for (at in seq_len(nrow(layout))) {
    open <- open[seq_len(layout$depth[at])]
    indents[at] <- sum(open)
    if (layout$kind[at] == "group") open <- c(open, is_titled[at])
  }
  is_line <- layout$kind == "line"
  is_shown <- is_titled | layout$kind == "break" | (is_line & !x$rows$hidden[layout$index])
  text <- one_line(ifelse(is_line, x$rows$text[layout$index], layout$text))
  list(text = paste0(strrep("  ", indents), text)[is_shown], row = layout$index[is_shown])
}

cell_texts <- function(x, digits) {
  cells <- x$cells
  letters <- tapply(
    one_line(x$significance$letter),
    factor(x$significance$id, cells$id),
    paste,
    collapse = ""
  )
  numbers <- vapply(cells$value, format, "", digits = digits, scientific = 10)
  numbers <- paste0(numbers, ifelse(endsWith(cells$dataType, "Percentage"), "%", ""))
  numbers <- trimws(paste(ifelse(is.na(cells$value), "", numbers), one_line(letters)))
  # Padded on the right, so that the units digits of a column stand under each other.
  after_units <- text_width(sub("^-?[0-9]+", "", numbers))
  is_shown <- !x$rows$hidden[cells$row]
  room <- stats::ave(after_units * is_shown, cells$col, FUN = max) - after_units
  texts <- matrix("", nrow(x$rows), nrow(x$cols))
  texts[cbind(cells$row, cells$col)] <- paste0(numbers, strrep(" ", pmax(room, 0)))
  texts
}

# For each level of column groups, the runs of columns that share a group.
column_spans <- function(paths) {
  lapply(seq_len(max(0, lengths(paths))), function(level) {
    groups <- vapply(paths, function(path) if (level <= length(path)) names(path)[level] else "", "")
    runs <- rle(groups)
    last <- cumsum(runs$lengths)
    text <- one_line(vapply(paths[last], `[`, "", level))
    is_group <- nzchar(runs$values)
    list(
      first = last - runs$lengths + 1,
      last = last,
      text = ifelse(is_group, paste0(" ", text, " "), ""),
      fill = ifelse(is_group, "-", " ")
    )
  })
}

span_widths <- function(level, widths) {
  ends <- cumsum(c(0, widths + 2))
  ends[level$last + 1] - ends[level$first] - 2
}

column_widths <- function(texts, spans) {
  widths <- vapply(seq_len(ncol(texts)), function(column) max(text_width(texts[, column])), 0)
  for (level in rev(spans)) {
    needed <- text_width(level$text) + 2 * nzchar(level$text)
    widths[level$last] <- widths[level$last] + pmax(needed - span_widths(level, widths), 0)
  }
  widths
}

# Page headers stand above table headers, and page footers below table footers.
border_lines <- function(borders, location, width) {
  borders <- borders[tolower(borders$location) %in% location, ]
  is_page <- tolower(borders$type) %in% "page"
  borders <- borders[order(is_page == (location == "footer"), borders$line), ]
  left <- one_line(borders$left)
  centre <- one_line(borders$centre)
  right <- one_line(borders$right)
  gap <- function(room, is_needed) strrep(" ", pmax(room, 2 * is_needed))
  start <- paste0(left, gap((width - text_width(centre)) %/% 2 - text_width(left), nzchar(left)), centre)
  start <- trimws(start, "right")
  paste0(start, gap(width - text_width(start) - text_width(right), nzchar(start)), right)
}
