mod bench;
mod blocks;
mod exceptions;
mod peer;
mod syntax;
mod timing;
