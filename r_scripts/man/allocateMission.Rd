\name{allocateMission}
\alias{allocateMission}
\alias{plot.mission_front}
\title{How many of each type?}
\description{
The designs that no other beats on both mass, or cost, and reliability.
}
\usage{
allocateMission(mission, counts = NULL, minimise = "mass", requirement = NULL,
                seconds = 60)
\method{plot}{mission_front}(x, ...)
}
\arguments{
\item{mission}{a mission, or the name of a file. Each type that is to vary needs a count and a mass.}
\item{counts}{a list of the counts to try, by type. By default, up to two fewer and two more of each.}
\item{minimise}{\code{"mass"} or \code{"cost"}.}
\item{requirement}{the reliability to reach, in place of the mission's own.}
\item{seconds}{when to stop short of proof, with a warning.}
\item{x}{what \code{allocateMission} gave.}
\item{\dots}{passed to \code{plot}.}
}
\value{
A data frame, lightest first: a column for each type, then \code{mass} or \code{cost},
\code{reliability}, \code{unreliability}, \code{chosen} for the lightest design that meets the
requirement, and \code{proven}.
}
\examples{
pumps <- createMission(createPhase("run", 30, ~ standby(1, pump)), counts = c(pump = 2),
                       lifetimes = list(pump = lifetime(rate = 0.01)), mass = c(pump = 5))
if (pmscoreAvailable()) plot(allocateMission(pumps, list(pump = 1:4), requirement = 0.95))
}
