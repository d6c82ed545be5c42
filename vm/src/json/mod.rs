//! JSON in and out, with every digit kept.
//!
//! Values that JSON lacks are one-key objects: `{"$number":"inf"}`, `{"$regex":"/a+/"}`,
//! `{"$datetime":"2014-03-01T12:00:00Z"}` and `{"$collection":{…}}`.

mod read;
mod tagged;
mod write;

pub use read::{
    DataBudget, Fault, MayRepeat, Reader, Tags, number_length, read, read_metered, read_strictly,
    read_within, without_lone_surrogates,
};
pub use tagged::{from_tagged, to_tagged};
pub use write::{Json, preview, write_string, write_value};
