\name{simulateMission}
\alias{simulateMission}
\alias{studyMission}
\title{Simulation and what-if studies}
\description{
\code{simulateMission} estimates the unreliability by Monte Carlo, for a mission that is too large
to solve. \code{studyMission} solves many variants of one mission exactly.
}
\usage{
simulateMission(mission, samples = 1e5, seed = sample.int(1e9, 1), method = "auto",
                level = 0.95, workers = NULL)
studyMission(mission, variants, workers = NULL)
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{samples}{how many missions to draw.}
\item{seed}{by default it is drawn from R's generator, so \code{set.seed} repeats a run.}
\item{method}{\code{"plain"}, \code{"importance"}, or \code{"auto"}, which takes importance
  sampling when failure is rare.}
\item{level}{the interval's confidence.}
\item{workers}{how many processes to use.}
\item{variants}{a data frame, or a file's name, with a row for each variant and columns such as
  \code{pump.rate}, \code{pump.launch.rate} and \code{launch.duration}.}
}
\value{
A data frame: one row with \code{unreliability} and its interval, \code{low} to \code{high}; or the
variants, with each one's \code{reliability} and \code{unreliability}.
}
\examples{
mission <- createMission(createPhase("run", 100, ~ a | b),
                         lifetimes = list(T1 = lifetime("exponential", rate = 0.001)))
if (pmscoreAvailable()) studyMission(mission, data.frame(T1.rate = c(0.001, 0.002)))
}
