"""The works that a report can cite."""

SOURCES = {
    "kulldorff": "Kulldorff M (1997). A spatial scan statistic. Communications in Statistics: Theory and "
    "Methods 26(6), 1481–1496.",
    "elliptic": "Kulldorff M, Huang L, Pickle L, Duczmal L (2006). An elliptic spatial scan statistic. "
    "Statistics in Medicine 25, 3929–3943.",
    "spacetime": "Kulldorff M, Athas WF, Feuer EJ, Miller BA, Key CR (1998). Evaluating cluster alarms: a "
    "space-time scan statistic and brain cancer in Los Alamos, New Mexico. American Journal of Public "
    "Health 88, 1377–1380.",
    "prospective": "Kulldorff M (2001). Prospective time periodic geographical disease surveillance using a "
    "scan statistic. Journal of the Royal Statistical Society A 164, 61–72.",
    "permutation": "Kulldorff M, Heffernan R, Hartman J, Assunção R, Mostashari F (2005). A space-time "
    "permutation scan statistic for disease outbreak detection. PLoS Medicine 2, e59.",
    "sets": "Kulldorff M, Mostashari F, Duczmal L, Yih WK, Kleinman K, Platt R (2007). Multivariate scan "
    "statistics for disease surveillance. Statistics in Medicine 26, 1824–1833.",
    "isotonic": "Kulldorff M (1999). An isotonic spatial scan statistic for geographical disease "
    "surveillance. Journal of the National Institute of Public Health 48, 94–101.",
    "normal": "Kulldorff M, Huang L, Konty K (2009). A scan statistic for continuous data based on the "
    "normal probability model. International Journal of Health Geographics 8, 58.",
    "exponential": "Huang L, Kulldorff M, Gregorio D (2007). A spatial scan statistic for survival data. "
    "Biometrics 63, 109–118.",
    "ordinal": "Jung I, Kulldorff M, Klassen AC (2007). A spatial scan statistic for ordinal data. "
    "Statistics in Medicine 26, 1594–1607.",
    "multinomial": "Jung I, Kulldorff M, Richard OJ (2010). A spatial scan statistic for multinomial data. "
    "Statistics in Medicine 29, 1910–1918.",
    "trends": "Moraga P, Kulldorff M (2016). Detection of spatial variations in temporal trends with a "
    "quadratic function. Statistical Methods in Medical Research 25, 1422–1437.",
    "neill": "Neill DB, Moore AW, Sabhnani M, Daniel K (2005). Detection of emerging space-time clusters. "
    "Proceedings of the 11th ACM SIGKDD Conference, 218–227.",
    "takahashi": "Takahashi K, Kulldorff M, Tango T, Yih K (2008). A flexibly shaped space-time scan "
    "statistic for disease outbreak detection and monitoring. International Journal of Health Geographics 7, "
    "14.",
    "annealing": "Duczmal L, Assunção R (2004). A simulated annealing strategy for the detection of "
    "arbitrarily shaped spatial clusters. Computational Statistics and Data Analysis 45, 269–286.",
    "turnbull": "Turnbull BW, Iwano EJ, Burnett WS, Howe HL, Clark LC (1990). Monitoring for clusters of "
    "disease: application to leukemia incidence in upstate New York. American Journal of Epidemiology 132, "
    "S136–S143.",
    "tango": "Tango T (2000). A test for spatial disease clustering adjusted for multiple testing. "
    "Statistics in Medicine 19, 191–204.",
    "choynowski": "Choynowski M (1959). Maps based on probabilities. Journal of the American Statistical "
    "Association 54, 385–388.",
    "boscoe": "Boscoe FP, McLaughlin C, Schymura MJ, Kielb CL (2003). Visualization of the spatial scan "
    "statistic using nested circles. Health and Place 9, 273–277.",
    "han": "Han J, Zhu L, Kulldorff M and others (2016). Using Gini coefficient to determining optimal "
    "cluster reporting sizes for spatial scan statistics. International Journal of Health Geographics "
    "15, 27.",
    "oliveira": "Oliveira FLP, Duczmal LH, Cançado ALF, Tavares R (2011). Nonparametric intensity bounds for "
    "the delineation of spatial clusters. International Journal of Health Geographics 10, 1.",
    "gangnon": "Gangnon RE, Clayton MK (2001). A weighted average likelihood ratio test for spatial "
    "clustering of disease. Statistics in Medicine 20, 2977–2987.",
    "flexible": "Tango T, Takahashi K (2005). A flexibly shaped spatial scan statistic for detecting "
    "clusters. International Journal of Health Geographics 4, 11.",
    "restricted": "Tango T (2008). A spatial scan statistic with a restricted likelihood ratio. Japanese "
    "Journal of Biometrics 29, 75–95.",
    "patil": "Patil GP, Taillie C (2004). Upper level set scan statistic for detecting arbitrarily shaped "
    "hotspots. Environmental and Ecological Statistics 11, 183–197.",
    "trees": "Assunção R, Costa M, Tavares A, Ferreira S (2006). Fast detection of arbitrarily shaped disease"
    " clusters. Statistics in Medicine 25, 723–742.",
    "yiannakoulias": "Yiannakoulias N, Rosychuk RJ, Hodgson J (2007). Adaptations for finding irregularly "
    "shaped disease clusters. International Journal of Health Geographics 6, 28.",
    "camelo": (
        "Camêlo GJ, Andrade G, Alves HJP, Lobo TS, Duarte AR, Silva SB. Extensão da inferência data-driven "
        "ao scan elíptico para avaliação de clusters irregulares. Universidade Federal de Ouro Preto."
    ),
    "moura": "Moura FR (2006). Detecção de clusters espaciais via algoritmo scan multi-objetivo. Master's "
    "dissertation, Universidade Federal de Minas Gerais.",
    "duarte": "Duarte AR (2009). Geometry and topology of graph based spatial clusters. Doctoral thesis, "
    "Universidade Federal de Minas Gerais.",
    "assuncao": "Assunção RM (2003). Testes de detecção de conglomerados espaciais. Course notes, "
    "Universidade Federal de Minas Gerais.",
    "besag": "Besag J, Newell J (1991). The detection of clusters in rare diseases. Journal of the Royal "
    "Statistical Society A 154, 143–155.",
    "costa": "Costa MA, Assunção RM. Uma análise de desempenho dos métodos SCAN e BESAG&NEWELL na detecção "
    "de conglomerados espaciais. Universidade Federal de Minas Gerais.",
}
