mod follow;
mod network;
mod passwords;
