<!DOCTYPE sbml [<!ENTITY e "1.5">]>
<sbml level="1"><model>
<listOfCompartments>
<compartment name="c"/>
</listOfCompartments>
<listOfSpecies>
<specie name="a" compartment="c" initialAmount="1"/>
</listOfSpecies>
<listOfParameters>
<parameter name="x" value="&e;"/>
</listOfParameters>
<listOfRules>
<parameterRule name="x" type="rate" formula="-pow(a, 2)/(1 + x^2)*log(3)"/>
</listOfRules>
</model></sbml>
