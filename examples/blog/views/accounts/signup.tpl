{{define "title"}}Sign up{{end}}
<h1>Sign up</h1>
<form class="narrow" method="post">{{renderform .SignUp .Form}}<button>Sign up</button></form>
<p>Been here before? <a href="{{urlfor "login"}}">Log in.</a></p>
