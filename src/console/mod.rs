pub fn run(_: &std::path::Path, _: crate::formats::config::Config) -> anyhow::Result<std::process::ExitCode> {
    anyhow::bail!("name a command; see --help")
}
