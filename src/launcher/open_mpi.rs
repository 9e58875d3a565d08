//! Settings that keep Open MPI from aborting or dawdling as it starts.

/// Parameters that name files of parameters, as `--tune` and `--am` do.
const FILE_LISTS: [&str; 4] =
    ["mca_base_param_files", "mca_param_files", "mca_base_param_file_prefix", "mca_base_envar_file_prefix"];

pub fn is_linked() -> bool {
    mpi::environment::library_version().is_ok_and(|version| version.starts_with("Open MPI"))
}

/// Call this before any thread starts.
pub fn prepare(variable: impl Fn(&str) -> Option<String>) {
    let file = variable("HOME").and_then(|home| std::fs::read(format!("{home}/.openmpi/mca-params.conf")).ok());
    for (name, value) in settings(variable, &String::from_utf8_lossy(&file.unwrap_or_default()), limits_files()) {
        // SAFETY: no other thread exists yet that could read the environment.
        unsafe { std::env::set_var(name, value) };
    }
}

/// Shared memory lies in files of some MiB, so under `ulimit -f` Open MPI may need another transport.
fn limits_files() -> bool {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is that of `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY }
}

/// The environment outranks every file, so nothing goes into it that the user may have chosen in one.
fn settings(
    variable: impl Fn(&str) -> Option<String>,
    users_file: &str,
    limits_files: bool,
) -> Vec<(&'static str, &'static str)> {
    let is_set = |parameter: &str| variable(&format!("OMPI_MCA_{parameter}")).is_some();
    let is_chosen = |parameter: &str| {
        is_set(parameter)
            || FILE_LISTS.into_iter().any(is_set)
            || users_file
                .lines()
                .any(|line| line.split(['=', ' ', '\t']).any(|word| word == parameter) && !is_comment(line))
    };
    let mut settings = Vec::new();
    // Under another's launcher it starts a daemon, in case the process spawns others, and that fails with no network.
    if !is_chosen("ess_singleton_isolated") {
        settings.push(("OMPI_MCA_ess_singleton_isolated", "1"));
    }
    // On one node shared memory is all that is needed. Probing for networks and devices takes longer than a small job.
    let ranks = variable("OMPI_COMM_WORLD_SIZE");
    let is_one_node = ranks.is_some() && ranks == variable("OMPI_COMM_WORLD_LOCAL_SIZE");
    if is_one_node && !limits_files && !["pml", "btl", "mtl"].into_iter().any(is_chosen) {
        settings.extend([
            ("OMPI_MCA_pml", "ob1"),
            ("OMPI_MCA_btl", "self,vader"),
            ("HWLOC_COMPONENTS", "-linuxio"),
            ("HWLOC_PLUGINS_BLACKLIST", "hwloc_gl,hwloc_opencl,hwloc_pci,hwloc_xml_libxml"),
        ]);
    }
    settings.retain(|(name, _)| variable(name).is_none());
    settings
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_choice_of_transport_stands_wherever_it_was_made() {
        let chooses_for_the_user = |set: &str, file| {
            let is_set = |name: &str| name.starts_with("OMPI_COMM_WORLD") || name == set;
            settings(|name| is_set(name).then(|| "2".into()), file, false)
                .iter()
                .any(|(name, _)| *name == "OMPI_MCA_btl")
        };
        for file in ["", "# btl = tcp,self", "btl_tcp_if_include = eth0"] {
            assert!(chooses_for_the_user("", file), "{file}");
        }
        for file in ["btl=tcp,self", "# network\n  pml\t= ucx", "mtl = ^ofi", "--mca btl tcp,self"] {
            assert!(!chooses_for_the_user("", file), "{file}");
        }
        for set in ["OMPI_MCA_pml", "OMPI_MCA_mca_base_param_files", "OMPI_MCA_mca_base_envar_file_prefix"] {
            assert!(!chooses_for_the_user(set, ""), "{set}");
        }
    }
}
