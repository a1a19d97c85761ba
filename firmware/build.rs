//! The crate embeds this folder whole, and the compiler would miss a new file in it.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
