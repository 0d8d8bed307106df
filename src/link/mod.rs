//! Links between managed and reference-counted objects.
