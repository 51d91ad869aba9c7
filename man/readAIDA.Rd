\name{readAIDA}
\alias{readAIDA}
\alias{print.aida}
\alias{print.aida_object}
\alias{as.data.frame.aida_object}
\alias{plot.aida_object}
\title{Read AIDA Histograms and Other Objects}
\description{
  Reads an AIDA file in the 3.x form or in that of the first proposal. It may be plain, compressed,
  or a zip archive of such files. Unknown elements are passed over; binary (WBXML) files are refused.
}
\usage{
readAIDA(file = "", text = NULL, ..., encoding = NULL)

\method{as.data.frame}{aida_object}(x, ...)

\method{plot}{aida_object}(x, ...)
}
\arguments{
  \item{file}{A path, a URL, a connection or a raw vector; see \code{\link{readSDML}}.}
  \item{text}{The document itself, as lines of text, instead of \code{file}.}
  \item{...}{For \code{plot}, arguments of \code{\link{plot.default}} such as \code{main} and
    \code{col}. For \code{readAIDA} it must be empty.}
  \item{encoding}{Overrides the encoding that the file declares.}
  \item{x}{One object from the file. \code{plot} takes those of one or two dimensions.}
}
\details{
  A flawed object or annotation is left out with a warning. If no object is left, that is an error.

  \code{plot} draws a one-dimensional cloud as a histogram, and takes \code{log = "y"}.

  A bin that is not listed is empty. An absent height equals the entries, and an absent error is
  the root of the height. If the file lacks the entries, mean or RMS of a whole histogram, they are
  worked out from the bins.

  In the proposal's form an object is named after its title, and \code{order="yz"} is taken to
  mean that x varies fastest. \code{<bincontents>} is required, since nothing else names the columns.
}
\value{
  A list of class \code{aida}, in the file's order and named by full path. Each object is a list of
  class \code{aida_object} with \code{kind} (the element's name), \code{name}, \code{path},
  \code{title}, \code{options} and \code{annotations} (\code{key}, \code{value}, \code{sticky}), and:
  \item{histograms and profiles}{\code{edges}, a list with those of each axis. \code{height},
    \code{error} and \code{entries}, arrays over the bins in range, and likewise \code{errorMinus},
    \code{rms} and the \code{weightedMean} and \code{weightedRms} if the file has them.
    \code{outside}, a data frame of the filled bins out of range, placed at 0 for underflow and
    one past the last bin for overflow. \code{underflow}, the sum of their heights where any axis
    underflows, and \code{overflow}, that of the rest. \code{statistics}, a named vector.}
  \item{clouds}{\code{settings}, and either \code{points} or, once converted, \code{histogram}.}
  \item{data point sets}{\code{points}, with columns such as \code{x}, \code{xErrorPlus} and
    \code{xErrorMinus}, and \code{axisTitles} if the file has them. Those are written back as
    \code{<dimension>}, as Rivet does, although the DTD has no such element.}
  \item{tuples}{\code{columns}, which describes them, and \code{rows}, in which an inner tuple is a
    list of data frames; or else \code{tuples}, the parts of a merged one. Whole numbers take the
    first of integer, double and \code{integer64} that is exact.}
  \item{functions}{\code{codelet}, which is never run, \code{arguments}, \code{parameters} and
    \code{isNormalized}.}
  \code{as.data.frame} gives one row for each bin in range, point, row or parameter.
}
\seealso{\code{\link{writeAIDA}}}
\examples{
objects <- readAIDA(system.file("extdata", "detector.aida", package = "StatDataML"))
objects
as.data.frame(objects[["/run1/energy"]])
plot(objects[["/run1/hits"]])
}
\keyword{file}
