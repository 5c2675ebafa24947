# igraph objects, taken apart into plain vectors and put together from them.

isGraph <- function(x) inherits(x, "igraph")

# A graph, or a catalogue's entry. `signature` is the length of the entry's, if there is one.
graphParts <- function(x) {
  entry <- if (!isGraph(x) && is.list(x) && isGraph(x[["graph"]])) x else list(graph = x)
  graph <- entry[["graph"]]
  if (!isGraph(graph)) {
    return(NULL)
  }
  needs("igraph")
  # A new igraph needs an old graph upgraded. An old one cannot upgrade a new graph, but reads it.
  graph <- tryCatch(suppressMessages(igraph::upgrade_graph(graph)), error = function(error) graph)
  ends <- igraph::as_edgelist(graph, names = FALSE)
  list(
    size = as.integer(igraph::vcount(graph)),
    directed = igraph::is_directed(graph),
    tails = as.integer(ends[, 1]),
    heads = as.integer(ends[, 2]),
    vertices = inUtf8(igraph::vertex_attr(graph)),
    edges = inUtf8(igraph::edge_attr(graph)),
    signature = if (is.numeric(entry[["signature"]])) length(entry[["signature"]]) else integer()
  )
}

# `ends` holds each edge's tail and then its head, as positions among the vertices.
graphOf <- function(vertices, edges, ends, directed) {
  graph <- igraph::make_empty_graph(length(vertices$name), directed = directed)
  graph <- igraph::add_edges(graph, ends)
  igraph::vertex_attr(graph) <- vertices
  if (length(edges) > 0) igraph::edge_attr(graph) <- edges
  if ("compType" %in% names(vertices) && all(c("s", "t") %in% vertices$name)) {
    class(graph) <- c("system", class(graph))
  }
  graph
}
