//! The address at which other machines reach the server.

use std::net::SocketAddr;

pub fn is_loopback(listening: SocketAddr) -> bool {
    listening.ip().to_canonical().is_loopback()
}

/// For a server that listens on every interface, this is the first IPv4 address of a network.
pub fn public(mut listening: SocketAddr) -> Option<String> {
    if listening.ip().is_unspecified() {
        let interfaces = if_addrs::get_if_addrs().ok()?;
        let first = interfaces.iter().find(|one| {
            one.ip().is_ipv4() && one.is_oper_up() && !one.is_loopback() && !one.is_link_local()
        });
        listening.set_ip(first?.ip());
    }
    (!is_loopback(listening)).then(|| format!("http://{listening}"))
}
