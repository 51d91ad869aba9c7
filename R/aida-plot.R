plot.aida_object <- function(x, ...) {
  content <- aida_content(x)
  axes <- if (is.null(content[["edges"]])) {
    intersect(c("x", "y", "z"), names(x[["points"]]))
  } else {
    names(content$edges)
  }
  if (!length(axes) %in% 1:2) {
    abort("only objects of one or two dimensions can be plotted, not this ", x$kind)
  }
  if (identical(nrow(content[["points"]]), 0L)) {
    abort("this ", x$kind, " has no points to plot")
  }
  # The caller's arguments override the labels and limits that each kind of plot chooses.
  frame <- function(xlim, ylim, ylab, xlab = "x", ...) {
    title <- if (nzchar(x$title)) x$title else x$name
    chosen <- list(x = NA, type = "n", xlim = xlim, ylim = ylim, xlab = xlab, ylab = ylab, main = title, ...)
    do.call(graphics::plot.default, utils::modifyList(chosen, given))
  }
  given <- list(...)
  draw <- if (is.null(content[["edges"]])) {
    plot_points
  } else if (length(axes) == 1) {
    plot_bins
  } else {
    plot_grid
  }
  draw(content, frame, given[["col"]])
  invisible(x)
}

finite_range <- function(...) {
  values <- c(...)
  if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)
}

plot_bins <- function(x, frame, colour) {
  bins <- as.data.frame(x)
  minus <- if (is.null(bins$errorMinus)) {
    bins$error
  } else {
    ifelse(is.na(bins$errorMinus), bins$error, bins$errorMinus)
  }
  low <- bins$height - minus
  high <- bins$height + bins$error
  if (startsWith(x$kind, "profile")) {
    # An empty bin of a profile has no mean, which is not a mean of zero.
    filled <- which(bins$entries > 0 | is.na(bins$entries))
    frame(finite_range(x$edges$x), finite_range(low[filled], high[filled]), "mean")
    graphics::segments(bins$xLower[filled], bins$height[filled], bins$xUpper[filled])
    graphics::segments(bins$x[filled], low[filled], y1 = high[filled])
    graphics::points(bins$x[filled], bins$height[filled], pch = 19, col = c(colour, 1)[1])
  } else {
    frame(finite_range(x$edges$x), finite_range(0, bins$height, low, high), "height")
    fill <- if (is.null(colour)) "grey85" else colour
    graphics::rect(bins$xLower, 0, bins$xUpper, bins$height, col = fill, border = "grey45")
    graphics::segments(bins$x, low, y1 = high)
  }
}

plot_grid <- function(x, frame, colour) {
  if (any(unlist(lapply(x$edges, diff)) == 0)) {
    abort("a grid with bins of no width cannot be plotted")
  }
  palette <- if (is.null(colour)) grDevices::hcl.colors(64, "YlGnBu", rev = TRUE) else colour
  heights <- replace(x$height, x$entries %in% 0 & x$height %in% 0, NA)
  limits <- finite_range(heights)
  margins <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 0, 0, 6)))
  on.exit(graphics::par(margins))
  frame(finite_range(x$edges$x), finite_range(x$edges$y), "y", xaxs = "i", yaxs = "i")
  graphics::image(x$edges$x, x$edges$y, heights, zlim = limits, col = palette, add = TRUE)
  graphics::box()
  steps <- unique(round(seq(length(palette), 1, length.out = if (diff(limits) > 0) 5 else 1)))
  graphics::legend(
    "topleft",
    inset = c(1, 0),
    xpd = TRUE,
    bty = "n",
    fill = palette[steps],
    legend = signif(limits[1] + diff(limits) * (steps - 1) / max(length(palette) - 1, 1), 3),
    title = if (startsWith(x$kind, "profile")) "mean" else "height"
  )
}

plot_points <- function(x, frame, colour) {
  points <- x$points
  if (x$kind == "cloud1d") {
    frame(finite_range(points$x), finite_range(0, points$weight), "weight")
    return(graphics::segments(points$x, 0, y1 = points$weight, col = c(colour, 1)[1]))
  }
  # A set with one coordinate is drawn against the number of each point.
  has_y <- "y" %in% names(points)
  spread <- function(axis) {
    error <- function(side) if (is.null(points[[paste0(axis, side)]])) NA else points[[paste0(axis, side)]]
    list(
      at = points[[axis]],
      low = points[[axis]] - error("ErrorMinus"),
      high = points[[axis]] + error("ErrorPlus")
    )
  }
  across <- if (has_y) spread("x") else list(at = seq_len(nrow(points)), low = NA_real_, high = NA_real_)
  up <- spread(if (has_y) "y" else "x")
  frame(
    finite_range(unlist(across)),
    finite_range(unlist(up)),
    if (has_y) "y" else "x",
    if (has_y) "x" else "point"
  )
  graphics::segments(across$low, up$at, across$high, up$at)
  graphics::segments(across$at, up$low, across$at, up$high)
  graphics::points(across$at, up$at, pch = 19, col = if (is.null(colour)) 1 else colour)
}
