\name{StatDataML-package}
\alias{StatDataML-package}
\alias{StatDataML}
\alias{sdml_error}
\alias{sdml_warning}
\docType{package}
\title{Statistical Data in XML}
\description{
  \code{\link{writeSDML}} and \code{\link{readSDML}} store R objects exactly in StatDataML, an XML
  format by Meyer, Leisch, Hothorn and Hornik. \code{vignette("StatDataML")} is the place to start.
}
\section{Options}{
  \describe{
    \item{\code{StatDataML.threads}}{The default for \code{threads}. If it is unset, the number of
      cores is used, up to 8 and up to \env{OMP_THREAD_LIMIT}. Under \command{R CMD check} there are
      never more than two. The count changes the speed, never the result.}
    \item{\code{StatDataML.code}}{The default for \code{code} in \code{\link{readSDML}}. If it is
      \code{"refuse"}, \code{\link{convertSDML}} refuses code too.}
    \item{\code{StatDataML.progress}}{The default for \code{progress}: whether work that takes over
      two seconds shows a bar. If it is unset, only interactive sessions do.}
  }
}
\section{Conditions}{
  Errors have class \code{sdml_error}, and warnings \code{sdml_warning}. Besides the message they
  hold \code{file}, \code{line}, \code{column} (in bytes of UTF-8), \code{path} and \code{reason},
  as far as those are known. In a path, \code{$name} and \code{[[2]]} are elements, and
  \code{@name} is an attribute.
}
\seealso{\link{StatDataML-limits}}
\examples{
failure <- tryCatch(readSDML(text = "<html/>"), sdml_error = identity)
failure$line
failure$reason
}
\keyword{package}
