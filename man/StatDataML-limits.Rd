\name{StatDataML-limits}
\alias{StatDataML-limits}
\title{Limits on What Is Read and Written}
\description{
  A file that passes one of these limits gets an \code{\link{sdml_error}} that names it.
}
\section{StatDataML}{
  \tabular{ll}{
    Lists and attributes inside each other, read or written \tab 10,000 (Octave: 500 to write)\cr
    Values in one array \tab \eqn{2^{52}}{2^52}\cr
    Calls inside each other \tab 10,000\cr
    A separator or DTD name that is written \tab 512 KiB\cr
    One string \tab \eqn{2^{31}-1}{2^31 - 1} bytes\cr
    One number or time \tab 1 MiB\cr
    One tag, comment or DOCTYPE \tab 64 MiB\cr
    Attributes on one tag \tab 1,000\cr
    All that entities expand to in one file \tab 16 MiB\cr
    The dictionary of an xz or zstd stream \tab 256 MiB\cr
    Problems that one validation lists \tab 10,000
  }
  There is no limit on the size of a file. A compressed one is refused once it expands past both
  64 GiB and 10,000 times its size; the argument \code{limit} sets another number of bytes. Memory is
  bounded too: a \code{size} is believed only if the
  rest of the file is long enough to hold that many values. In a compressed file a vector grows as
  its values arrive, to at most eight times their number or 65,536.

  No DTD is ever fetched. An entity is expanded only if it is declared in the file and is plain
  text; an external or nested one is an error where it is used.
}
\section{Objects}{
  Some objects can crash R when they are used, so they are neither read nor written: a factor whose
  codes are not among its levels or whose levels are not strings, a data frame whose columns and
  row names differ in length, an attribute that R would not set (such as a \code{tsp} that no longer
  fits the length), an environment that is its own ancestor, and an object of class
  \code{UserDefinedDatabase}.

  Reading runs no code, but using the result can; see \code{code} in \code{\link{readSDML}}. Code
  that functions share is read once. RDS has no such sharing, so it can need much more room.
}
\section{Other formats}{
  These are read whole into memory.
  \tabular{ll}{
    XML in one PMML, AIDA, TabsML or Gnumeric file \tab 1 GiB\cr
    Elements inside each other \tab 100\cr
    Bins in one AIDA file \tab 20 million\cr
    Coordinates of an AIDA data point \tab 1,000\cr
    Columns of a PMML taxonomy table \tab 100\cr
    Brackets inside each other in a TabsML formula \tab 200\cr
    Cells that the tables of a Gnumeric file span \tab 100 million
  }
}
\keyword{misc}
