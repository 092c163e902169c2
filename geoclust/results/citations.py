"""The works that paragraphs of methods cite, under the words that cite them."""

WORKS = {
    "Assunção and Reis 1999": "Assunção, R. M. and Reis, E. A. (1999). A new proposal to adjust "
    "Moran's I for population density. Statistics in Medicine 18, 2147–2162.",
    "Benjamini and Hochberg 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society, Series B 57, 289–300.",
    "Clark and Evans 1954": "Clark, P. J. and Evans, F. C. (1954). Distance to nearest neighbor "
    "as a measure of spatial relationships in populations. Ecology 35, 445–453.",
    "Cuzick and Edwards 1990": "Cuzick, J. and Edwards, R. (1990). Spatial clustering for "
    "inhomogeneous populations. Journal of the Royal Statistical Society, Series B 52, 73–104.",
    "Kulldorff 1997": "Kulldorff, M. (1997). A spatial scan statistic. Communications in "
    "Statistics: Theory and Methods 26, 1481–1496.",
    "Kulldorff 2001": "Kulldorff, M. (2001). Prospective time periodic geographical disease "
    "surveillance using a scan statistic. Journal of the Royal Statistical Society, Series A 164, "
    "61–72.",
    "Kulldorff et al. 2005": "Kulldorff, M., Heffernan, R., Hartman, J., Assunção, R. and "
    "Mostashari, F. (2005). A space-time permutation scan statistic for disease outbreak "
    "detection. PLoS Medicine 2, e59.",
    "Moran 1950": "Moran, P. A. P. (1950). Notes on continuous stochastic phenomena. Biometrika "
    "37, 17–23.",
    "Myllymäki et al. 2017": "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. "
    "(2017). Global envelope tests for spatial processes. Journal of the Royal Statistical "
    "Society, Series B 79, 381–404. doi:10.1111/rssb.12172",
    "Ripley 1977": "Ripley, B. D. (1977). Modelling spatial patterns (with discussion). Journal "
    "of the Royal Statistical Society, Series B 39, 172–212.",
    "Ruiz, López and Páez 2021": "Ruiz, M., López, F. and Páez, A. (2021). A test for global and "
    "local homogeneity of categorical data based on spatial runs. Working paper.",
    "Tango and Takahashi 2012": "Tango, T. and Takahashi, K. (2012). A flexible spatial scan "
    "statistic with a restricted likelihood ratio for detecting disease clusters. Statistics in "
    "Medicine 31, 4207–4218.",
    "Vidanapathirana et al. 2022": "Vidanapathirana, N., Wang, Y., McLain, A. C. and Self, S. "
    "(2022). Cluster detection capabilities of the average nearest neighbor ratio and Ripley's K "
    "function on areal data: an empirical assessment. arXiv:2204.10882.",
    "Zhang, Assunção and Kulldorff 2010": "Zhang, Z., Assunção, R. and Kulldorff, M. (2010). "
    "Spatial scan statistics adjusted for multiple clusters. Journal of Probability and "
    "Statistics 2010, 642379.",
}
