//! Ducts, shared backups and delay limits, from the command line.

mod common;

use common::Home;

const SERVICES: &str = "id,source,target,rate,protected,latency,lightpaths,backup\n\
                        one,A,B,100,shared,1,1,3\ntwo,A,B,100,shared,,2,3\n";

/// Two services on links of their own, whose backups share a third. `ducts` are those of the three links.
fn installed(ducts: [&str; 3]) -> Home {
    let home = Home::new();
    let [first, second, third] = ducts;
    home.write("links.csv", &format!("id,a,b,km,SRLG\nL1,A,B,50,{first}\nL2,A,B,50,{second}\nL3,A,B,200,{third}\n"))
        .write("lit.csv", "id,route,links,wavelength\n1,A>B,L1,0\n2,A>B,L2,0\n3,A>B,L3,0\n")
        .write("live.csv", SERVICES);
    home
}

#[test]
fn what_is_adopted_keeps_its_protection_and_must_survive_each_duct() {
    const ADOPT: &str = "adopt lit.csv live.csv --network links.csv";
    let home = installed(["east", "west", ""]);
    assert_eq!(home.json(ADOPT)["cost"], 6);
    assert!(home.run(0, "export 1 --table demands").0.contains("one,A,B,100,1,shared,1\n"));
    assert!(home.run(0, "export 1 --table links").0.contains("L2,A,B,50,west\n"));
    home.run(0, "export 1 --out plan.json");
    home.run(0, "verify plan.json");

    assert!(installed(["east", "east", ""]).run(2, ADOPT).1.contains("pipe 3 carries 200G when east fails"));
    assert!(installed(["east", "", "east"]).run(2, ADOPT).1.contains("demand one shares east with its backup"));
    home.write("live.csv", &SERVICES.replace("shared,1,", "shared,0.9,"));
    assert!(home.run(2, ADOPT).1.contains("demand one has a chain of 0.98 ms"));
}

#[test]
fn a_delay_limit_leaves_a_live_service_its_made_id() {
    let home = installed(["", "", ""]);
    home.write("live.csv", "source,target,rate,latency,lightpaths\nA,B,100,1,1\nA,B,100,2,2\nA,B,100,2,3\n");
    home.run(0, "adopt lit.csv live.csv --network links.csv");
    let (demands, _) = home.run(0, "export 1 --table demands");
    assert!(demands.contains("A>B@100G~1ms,A,B,100,1,") && demands.contains("A>B@100G,A,B,100,2,"), "{demands}");
}

#[test]
fn the_samples_show_what_each_level_of_protection_costs() {
    let home = Home::new();
    let cost = |level| home.json(&format!("solve --demands valley/{level} --iterations 300"))["cost"].as_f64().unwrap();
    let costs = ["plain", "shared", "dedicated"].map(cost);
    assert!(costs[0] < costs[1] && costs[1] < costs[2], "{costs:?}");
    assert!(home.run(2, "solve --demands valley/shared --algorithm direct").1.contains("use search"));
}
