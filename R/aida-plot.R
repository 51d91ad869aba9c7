#' @rdname readAIDA
#' @export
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
  before <- prefer_plain_numbers()
  on.exit(options(before))
  given <- list(...)
  # The caller's arguments override the labels and limits that each kind of plot chooses.
  frame <- function(xs, ys, ylab, xlab = axis_title(x, 1), ...) {
    limits <- function(values, axis) finite_range(if (is_log_axis(given, axis)) positive_or_one(values) else values)
    title <- if (nzchar(x$title)) x$title else x$name
    chosen <- list(
      x = NA, type = "n", xlim = limits(xs, "x"), ylim = limits(ys, "y"), xlab = xlab, ylab = ylab, main = title, ...
    )
    do.call(graphics::plot.default, utils::modifyList(chosen, given))
  }
  if (x$kind == "cloud1d" && is.null(content[["edges"]])) {
    content <- binned_cloud(content)
  }
  draw <- if (is.null(content[["edges"]])) plot_points else if (length(axes) == 1) plot_bins else plot_grid
  draw(content, frame, given[["col"]])
  invisible(x)
}

is_log_axis <- function(arguments, axis) isTRUE(grepl(axis, arguments[["log"]], fixed = TRUE))

positive_or_one <- function(values) if (any(values > 0, na.rm = TRUE)) values[values > 0] else 1

axis_title <- function(x, axis, otherwise = c("x", "y")[axis]) {
  title <- x[["axisTitles"]][axis]
  if (is_string(title) && !title %in% c("", "None")) title else otherwise
}

# A log axis has no zero, so what reaches that far is drawn to the edge of the plot.
on_axis <- function(values, axis) {
  if (!graphics::par(paste0(axis, "log"))) {
    return(values)
  }
  pmax(values, 10^min(graphics::par("usr")[if (axis == "x") 1:2 else 3:4]) / 2)
}

binned_cloud <- function(cloud) {
  points <- cloud$points[is.finite(cloud$points$x), ]
  if (nrow(points) == 0) {
    abort("this cloud1d has no points to plot")
  }
  edges <- graphics::hist(points$x, plot = FALSE)$breaks
  bins <- factor(findInterval(points$x, edges, all.inside = TRUE), seq_along(edges[-1]))
  sums <- function(weights) as.vector(tapply(weights, bins, sum, default = 0))
  list(kind = "histogram1d", edges = list(x = edges), height = sums(points$weight), error = sqrt(sums(points$weight^2)))
}

finite_range <- function(...) {
  values <- c(...)
  if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)
}

plot_bins <- function(x, frame, colour) {
  bins <- as.data.frame.aida_object(x)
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
    frame(x$edges$x, c(low[filled], high[filled], bins$height[filled]), "mean")
    graphics::segments(on_axis(bins$xLower[filled], "x"), bins$height[filled], bins$xUpper[filled])
    graphics::segments(bins$x[filled], on_axis(low[filled], "y"), y1 = high[filled])
    graphics::points(bins$x[filled], bins$height[filled], pch = 19, col = c(colour, 1)[1])
  } else {
    # Half the least height leaves that bar something to show on a log axis.
    frame(x$edges$x, c(0, bins$height, bins$height / 2, low, high), "height")
    fill <- if (is.null(colour)) "grey85" else colour
    tops <- on_axis(bins$height, "y")
    graphics::rect(on_axis(bins$xLower, "x"), on_axis(0, "y"), bins$xUpper, tops, col = fill, border = "grey45")
    graphics::segments(bins$x, on_axis(low, "y"), y1 = high)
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
  frame(x$edges$x, x$edges$y, "y", xaxs = "i", yaxs = "i")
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
  frame(unlist(across), unlist(up), axis_title(x, 1 + has_y), if (has_y) axis_title(x, 1) else "point")
  graphics::segments(on_axis(across$low, "x"), up$at, across$high, up$at)
  graphics::segments(across$at, on_axis(up$low, "y"), across$at, up$high)
  graphics::points(across$at, up$at, pch = 19, col = if (is.null(colour)) 1 else colour)
}
