\name{missionUncertainty}
\alias{missionUncertainty}
\title{How sure is the reliability?}
\description{
Draws the uncertain parameters, and solves the mission exactly for each draw. A parameter is uncertain
where a list stands in its place, such as \code{list(median = 1e-5, error_factor = 3)} or
\code{list(dist = "uniform", low = 1, high = 2)}. Every other result uses its mean.
}
\usage{
missionUncertainty(mission, show = "summary", draws = NULL, seed = 0, level = 0.9,
                   points = 50, workers = NULL)
}
\arguments{
\item{mission}{a mission, or the name of a file.}
\item{show}{\code{"summary"}; \code{"importance"}, for whose doubt matters most; \code{"band"}, for a
  curve to \code{plot}; or \code{"draws"}.}
\item{draws}{how many. By default 10,000, or 1,000 for a band, and fewer for a costly mission.}
\item{seed}{the same seed gives the same draws.}
\item{level}{the share of the draws between \code{low} and \code{high}.}
\item{points}{about how many times a band has.}
\item{workers}{how many processes share the work.}
}
\value{
A data frame. The summary has the mean \code{reliability} and \code{unreliability}, their
\code{error}, the limits of each, and the \code{probability_of_meeting} the requirement.
}
\examples{
rate <- list(median = 1e-5, error_factor = 3)
pumps <- createMission(createPhase("run", 1000, ~ any(pump)), counts = c(pump = 2),
                       lifetimes = list(pump = lifetime(rate = rate)), requirement = 0.999)
if (pmscoreAvailable()) missionUncertainty(pumps)
}
