//! What a trial makes happen.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Provocation {
    NoMemory,
    /// The call raises, as it would for some other argument.
    Error,
    /// Its result is an equal object that nothing else holds.
    NewResult,
    /// Python code that it runs empties the containers that C has from Python.
    Emptying,
    /// It does that, and then raises.
    EmptyingAndError,
    /// A method is called for an instance that only `__new__` has seen.
    NoInit,
    SecondInit,
    /// It is called after each attribute that C lets Python set has been deleted.
    Deletion,
    /// An assignment is a `del`.
    NoValue,
    /// The objects that instances hold are taken to lead back to them.
    Cycle,
    /// Python code that a method runs calls the same instance's methods.
    Reentry,
}

impl Provocation {
    /// A report goes on with "by", the function and its line.
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::NoMemory => "after a failure",
            Self::Error => "after an exception was raised",
            Self::NewResult => "after a new object was returned",
            Self::Emptying => "after containers were emptied, in code run",
            Self::EmptyingAndError => {
                "after containers were emptied and an exception raised, in code run"
            }
            Self::NoInit => "without __init__, an instance was received",
            Self::SecondInit => "after a second __init__ was run",
            Self::Deletion => "with its attributes deleted, an instance was received",
            Self::NoValue => "with del in place of an assignment, no value was received",
            Self::Cycle => "with a cycle through each field, an instance was received",
            Self::Reentry => "after the instance's methods were called, in code run",
        }
    }
}
