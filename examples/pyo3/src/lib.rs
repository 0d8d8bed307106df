#[pyo3::pymodule]
mod initials {
    use pyo3::prelude::*;
    use pyo3::types::PyList;

    /// The first letter of each word.
    #[pyfunction]
    fn of<'py>(py: Python<'py>, words: Vec<String>) -> PyResult<Bound<'py, PyList>> {
        let letters = PyList::empty(py);
        for letter in words.iter().filter_map(|word| word.chars().next()) {
            letters.append(letter)?;
        }
        Ok(letters)
    }

    /// An address that tells `object` from all others. `into_ptr` should be `as_ptr`.
    #[pyfunction]
    fn address(object: &Bound<'_, PyAny>) -> usize {
        object.clone().into_ptr() as usize
    }
}
