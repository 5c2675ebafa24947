\name{missionBounds}
\alias{missionBounds}
\title{Certain limits on the unreliability}
\description{
Limits that certainly enclose the unreliability, for a mission that is too large to solve.
}
\usage{
missionBounds(mission, rel = 1e-6, seconds = 60, t = NULL, side = "left")
}
\arguments{
\item{mission}{a mission, or the name of a file.}
\item{rel}{it stops once the gap is no more than this, times \code{low}.}
\item{seconds}{it stops by then at the latest.}
\item{t, side}{one time, as in \code{\link{missionReliability}}. By default, the end.}
}
\value{
A data frame of one row: \code{low}, \code{high}, \code{relative_gap}, \code{reliability_low},
\code{reliability_high}, and whether the precision was \code{reached}.
}
\examples{
pumps <- createMission(createPhase("run", 100, ~ any(pump)), counts = c(pump = 2),
                       lifetimes = list(pump = lifetime(rate = 0.001)))
if (pmscoreAvailable()) missionBounds(pumps)
}
