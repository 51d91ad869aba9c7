\name{writeAIDA}
\alias{writeAIDA}
\title{Write AIDA Objects}
\description{Writes objects from \code{\link{readAIDA}}, or results of \code{\link{hist}}, as AIDA.}
\usage{writeAIDA(x, file = "", ..., form = c("3.3", "proposal"), compress = NULL)}
\arguments{
  \item{x}{An object, a histogram, or a list of them. A histogram's name in the list is its path.}
  \item{file}{A path, a connection, or \code{""} for the console; see \code{\link{writeSDML}}.}
  \item{...}{Must be empty.}
  \item{compress}{As for \code{\link{writeSDML}}.}
  \item{form}{The proposal's form holds only 1-d and 2-d histograms, and warns of any names,
    annotations and weights that it leaves out.}
}
\details{
  Bins out of range are written from \code{outside}; \code{underflow} and \code{overflow} only sum
  it up. Statistics for which 3.3 has no attribute become annotations whose key starts with
  \samp{Statistic:}, and are read back as statistics.

  AIDA's bins include their lower edge, as those of \code{hist(right = FALSE)} do.
}
\value{\code{NULL}, invisibly.}
\examples{
writeAIDA(list("/geyser/waiting" = hist(faithful$waiting, 4, right = FALSE, plot = FALSE)))
}
\keyword{file}
