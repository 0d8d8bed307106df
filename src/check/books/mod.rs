pub(crate) mod blocks;
pub(crate) mod ledger;
pub(crate) mod quarantine;
